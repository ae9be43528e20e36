import type { Answer } from "@backout/core";
import { type Mix, type Space, without } from "@backout/repair";
import type { NewFiles } from "../guess/new-files.js";
import type { Tree } from "../repository/trees.js";
import type { SearchedUpdate } from "../search/commands.js";
import type { Grouping, State } from "./grouping.js";
import { type Piece, piecesBetween } from "./pieces.js";
import type { Choices } from "./select.js";

/** The pieces from the state before to a tree, without those of derived files. */
export async function sourcePieces(
  { reader: { ends }, derived }: SearchedUpdate,
  tree: Tree = ends.after,
): Promise<Piece[]> {
  const { trees, before } = ends;
  const own = derived ? await trees.write(derived.joined(tree.files, before.files)) : tree;
  return piecesBetween(trees, before.id, own.id);
}

/** A rollback undoes the mix, and a localization all the other groups. With `newFiles`, no mix may lack one that it names. */
export function spaceOf(
  update: SearchedUpdate,
  { groups, treeWithout }: Grouping,
  verb: Answer["verb"],
  { excluded, forced }: Choices,
  newFiles: NewFiles | undefined,
): Space<State> {
  const { timeLimit, signal } = update.call();
  const all = [...groups.keys()];
  const apply = async (mix: Mix): Promise<State> => {
    const state = await treeWithout(verb === "rollback" ? mix : without(all, mix));
    if (!("id" in state)) return state;
    return (await newFiles?.rejectionOf(state)) ?? update.derived?.regenerated(state, "a mix") ?? state;
  };
  return {
    verb,
    groups: groups.map(({ cost = 1 }, group) => ({ cost, changes: [group] })),
    excluded,
    forced,
    deadline: timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit,
    signal,
    apply,
  };
}
