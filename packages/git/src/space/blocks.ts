import type { Mix } from "@backout/repair";
import type { Grouping } from "./grouping.js";
import { changedLines } from "./pieces.js";

/**
 * How many of some groups, in the order of the diff, come before the cut at which two parts are likeliest to build without each
 * other: between files, or else between the outermost blocks, by their indentation.
 */
export function cutOf({ groups }: Grouping, part: Mix): number {
  const depthAt = (at: number): number => {
    const [last, piece] = [part[at - 1], part[at]].map((group) => groups[group].pieces[0]);
    if (piece === undefined || last?.file !== piece.file) return -2;
    if (last.hunk.after.end < piece.hunk.after.start) return -1;
    const [text = ""] = [...changedLines(piece, "after"), ...changedLines(piece, "before")];
    // A blank line or a closing one belongs to the block above it.
    return /^\s*([)\]}]|end\b|$)/.test(text) ? Number.MAX_SAFE_INTEGER : text.search(/\S/);
  };
  const cuts = part.slice(1).map((_, at) => ({ at: at + 1, depth: depthAt(at + 1) }));
  const offCentre = (at: number): number => Math.abs(2 * at - part.length);
  return cuts.reduce((a, b) => ((b.depth - a.depth || offCentre(b.at) - offCentre(a.at)) < 0 ? b : a)).at;
}
