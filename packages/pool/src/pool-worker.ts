import { CapacityError } from "@backout/store";
import { asRefusal, setMemoryLimit } from "@backout/store/memory";
import { move, transferableSymbol, valueSymbol } from "piscina";
import type { Invocation, Moving, Refused } from "./task.js";

export default function work(invocation: Invocation): Promise<unknown> {
  setMemoryLimit(work, invocation.memoryLimit);
  return run(invocation).catch((thrown: unknown): Refused => {
    const error = asRefusal(thrown);
    if (error instanceof CapacityError) return { capacityError: error.message };
    throw error;
  });
}

async function run({ script, task }: Invocation): Promise<unknown> {
  const module: { default(task: unknown): unknown } = await import(script);
  const reply = task === undefined ? undefined : await module.default(task);
  if (typeof reply !== "object" || reply === null || !("moved" in reply)) return reply;
  const { moved, buffers } = reply as Moving<unknown>;
  return move({ [transferableSymbol]: buffers, [valueSymbol]: { ...(moved as object) } });
}
