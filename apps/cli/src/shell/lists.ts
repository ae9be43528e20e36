import type { Dialogue } from "./dialogue.js";
import type { LineFlags } from "./line-flags.js";

const MOST_ON_TERMINAL = 50;
export const MOST_IN_JSON = 1000;

/** Where a list stops. Text that goes to a pipe or a file is an update or a fault file, and so by default whole. */
export function mostListed(
  { terminal }: Dialogue,
  { json, limit }: LineFlags,
  inPipe = Number.POSITIVE_INFINITY,
): number {
  return limit ?? (json ? MOST_IN_JSON : terminal.width === undefined ? inPipe : MOST_ON_TERMINAL);
}
