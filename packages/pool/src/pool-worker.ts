import { move, transferableSymbol, valueSymbol } from "piscina";
import type { Errand, Moving } from "./task.js";

export default async function run({ script, task }: Errand): Promise<unknown> {
  const module: { default(task: unknown): unknown } = await import(script);
  const reply = task === undefined ? undefined : await module.default(task);
  if (typeof reply !== "object" || reply === null || !("moved" in reply)) return reply;
  const { moved, buffers } = reply as Moving<unknown>;
  return move({ [transferableSymbol]: buffers, [valueSymbol]: { ...(moved as object) } });
}
