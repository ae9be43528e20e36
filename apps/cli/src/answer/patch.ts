import { isUtf8 } from "node:buffer";
import { isStandardOutput } from "@backout/facts/files";
import { counted, shellWord } from "../output/wording.js";
import { printable, printableLines, type Terminal, withoutMiddle } from "../terminal.js";
import type { Verdict } from "./verdict.js";

/** How to apply the patch that was written. */
export function patchLines({ patch }: Verdict, { colors }: Terminal): string[] {
  if (patch === undefined || patch.bytes.length === 0 || isStandardOutput(patch.file)) return [];
  const { file, applyIn, targets } = patch;
  const path = shellWord(file.startsWith("-") ? `./${file}` : file);
  const commands = targets.map((target) => {
    // Under `apply.whitespace`, git would refuse the patch, or write other lines than those that were verified.
    const apply = `apply ${target === "index" ? "--cached " : ""}--whitespace=nowarn`;
    return applyIn === undefined ? `git ${apply} ${path}` : `git -C ${shellWord(applyIn)} ${apply} < ${path}`;
  });
  return ["", `Wrote a verified patch. To apply it: ${colors.bold(printable(commands.join(" && ")))}`];
}

/** The lines of a patch that fit in so many bytes, made safe to show. `isWhole` says that they are the patch, byte for byte. */
export function shownPatch(
  bytes: Buffer,
  mostBytes: number,
  longestLine: number,
): { lines: string[]; isWhole: boolean } {
  const all = bytes.toString().split("\n").slice(0, -1);
  const lines: string[] = [];
  let room = mostBytes;
  for (const line of all) {
    const shown = withoutMiddle(printableLines(line.replace(/\r$/, "")), longestLine);
    room -= Buffer.byteLength(shown) + 1;
    if (room < 0) break;
    lines.push(shown);
  }
  const isWhole = isUtf8(bytes) && all.every((line, at) => line === lines[at]);
  if (lines.length < all.length) lines.push(`… and ${counted(all.length - lines.length, "more line")}`);
  return { lines, isWhole };
}
