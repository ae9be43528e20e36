import { readFileSync } from "node:fs";
import { relative } from "node:path";
import { type Hidden, InputError, type Intent, openProblem, type RuleChange } from "@backout/core";
import type { OpenUpdate } from "./problem-at.js";
import type { Reading } from "./reader.js";

/**
 * A change may pass because the program no longer reads a file. No rule differs then, and the problem has not seen that file's
 * new facts, so the old program is run on them. Undefined if it finds no fault either, or cannot read them.
 */
export async function hiddenByInputs(update: OpenUpdate, intent: Intent): Promise<Hidden | undefined> {
  const { before, after, options } = update;
  const read = new Set(after.program.inputs.files.map(({ relation, path }) => `${relation} ${path}`));
  const unread = before.program.inputs.files.filter(({ relation, path }) => !read.has(`${relation} ${path}`));
  if (unread.length === 0 || typeof options.newFacts !== "string") return undefined;
  try {
    const problem = await openProblem({ ...options, ...update.call(), newProgram: undefined, onWarning: undefined });
    const needed = new Set(problem.inputs);
    const faults = await problem.faults(intent).finally(() => problem.close());
    const names = new Set(unread.map(({ relation }) => relation).filter((name) => needed.has(name)));
    if (faults.count === 0 || names.size === 0) return undefined;
    return { rules: Array.from(names, (name) => directiveOf(before, name)), faults };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** At the first line that seems to have it. */
function directiveOf({ program, overlay }: Reading, relation: string): RuleChange {
  const places = program.files.flatMap((file) => {
    const lines = readFileSync(overlay.place(file), "utf8").split("\n");
    const at = lines.findIndex((line) =>
      line
        .split(".input")[1]
        ?.split(/[^\w?.]+/)
        .includes(relation),
    );
    return at < 0 ? [] : [{ file: relative(".", file), line: at + 1 }];
  });
  return { op: "remove", rule: `.input ${relation}`, position: places[0] };
}
