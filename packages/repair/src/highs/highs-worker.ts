// The process of `child.ts`. It answers each request in turn, and ends with its parent.
import { loadHighs, type Model, type Result, runHighs } from "./run.js";

export interface Request {
  readonly model: Model;
  /** On the clock of `Date.now()`, which both processes have. */
  readonly deadline: number;
}

export type Reply = { readonly result: Result } | { readonly failure: string };

const parent = process.ppid;

// Ctrl-C reaches the whole process group, and what it means is for the parent to say.
process.on("SIGINT", () => undefined);
process.on("message", async ({ model, deadline }: Request) => {
  const reply = await loadHighs()
    .then((highs): Reply => ({ result: runHighs(highs, model, deadline - Date.now(), () => process.ppid !== parent) }))
    .catch((error: unknown): Reply => ({ failure: String(error) }));
  process.send?.(reply);
});
