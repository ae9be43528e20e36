import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Change, InputError, type Problem } from "@backout/core";
import type { Draft } from "./draft.js";

/** Takes the inserted facts out of their files, and puts the removed ones back. With `keepsOrder`, other rows may move for `ord`. */
export async function undoFacts(
  draft: Draft,
  problem: Problem,
  undone: readonly Change[],
  keepsOrder: boolean,
): Promise<void> {
  const { reader, after } = draft.update;
  if ((reader.options.update ?? reader.options.newFacts) !== undefined) {
    throw new InputError({
      message: "no patch is written: the answer has changes of facts that git does not track",
      mend: "Use --write-update or --write-facts.",
    });
  }
  // It stands for the root, since a directive may lead out of the folder of the facts.
  const within = reader.ends.trees.plain.scratch.subfolder("written");
  const written = join(within, draft.realPath("after", after.facts.folder));
  try {
    await problem.writeFacts({ verb: "rollback", changes: undone, draft: { within, keepsOrder } }, written);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.diagnostics.map((it) => ({ ...it, message: `no patch is written: ${it.message}` })));
  }
  for (const name of readdirSync(within, { recursive: true, encoding: "utf8" })) {
    const path = join(within, name);
    if (statSync(path).isFile()) await draft.write(draft.realPath("after", `/${name}`), readFileSync(path));
  }
}
