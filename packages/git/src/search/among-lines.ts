import type { FaultList } from "@backout/core";
import { bisect, dropByHalves, type Mix, type Model, without } from "@backout/repair";
import type { Grouping } from "../space/grouping.js";
import { changedLines } from "../space/pieces.js";
import { followGuesses, type Inquiry } from "./models.js";

/** Shrinks lines that pass together: by a guess, or else by their blocks. */
export async function* amongLines(inquiry: Inquiry, first: Mix): Model<FaultList> {
  const { search, guide, grouping } = inquiry;
  const guessed = yield* followGuesses(inquiry, first);
  if (guessed) yield* bisect(guide.ranked(without(guessed, search.forced)), true);
  else yield* dropByHalves(search.allowed, (lines) => cutOf(grouping, lines));
}

/** Where two parts are likeliest to build without each other: between files, then between hunks, then between the outermost blocks. */
function cutOf({ groups }: Grouping, lines: Mix): number {
  const depthAt = (at: number): number => {
    const [last, piece] = [lines[at - 1], lines[at]].map((group) => groups[group].pieces[0]);
    if (last.file !== piece.file) return -2;
    if (last.hunk.after.end < piece.hunk.after.start) return -1;
    const [text = ""] = [...changedLines(piece, "after"), ...changedLines(piece, "before")];
    // A blank line or a closing one belongs to the block above it.
    return /^\s*([)\]}]|end\b|$)/.test(text) ? Number.MAX_SAFE_INTEGER : text.search(/\S/);
  };
  const cuts = lines.slice(1).map((_, at) => ({ at: at + 1, depth: depthAt(at + 1) }));
  const offCentre = (at: number): number => Math.abs(2 * at - lines.length);
  return cuts.reduce((a, b) => ((b.depth - a.depth || offCentre(b.at) - offCentre(a.at)) < 0 ? b : a)).at;
}
