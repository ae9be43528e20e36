import { type Difference, formatTuple } from "@backout/core";
import { firstOf, restLines } from "./output/excerpt.js";
import { counted, figure } from "./output/wording.js";
import { printable, type Terminal } from "./terminal.js";

function hasChanged({ inserted, removed }: Difference): boolean {
  return inserted.count + removed.count > 0;
}

/** All of it is a valid fault file: the counts are comments, and no symbol is shortened. */
export function* differenceLines(
  differences: readonly Difference[],
  { colors }: Terminal,
  isSummary = false,
  most = Number.POSITIVE_INFINITY,
): Generator<string> {
  const changed = differences.filter(hasChanged);
  for (const { relation, before, after, inserted, removed } of changed) {
    yield colors.bold(
      `// ${relation}: ${figure(before)} → ${counted(after, "tuple")} (+${figure(inserted.count)} -${figure(removed.count)})`,
    );
    if (isSummary) continue;
    for (const values of firstOf(removed, most)) yield colors.red(`-${printable(formatTuple(relation, values))}`);
    yield* restLines(removed.count, most).map(colors.dim);
    for (const values of firstOf(inserted, most)) yield colors.green(`+${printable(formatTuple(relation, values))}`);
    yield* restLines(inserted.count, most).map(colors.dim);
  }
  const total = (side: "inserted" | "removed"): string =>
    figure(changed.reduce((sum, difference) => sum + difference[side].count, 0));
  const relations = `${figure(changed.length)} of ${counted(differences.length, "relation")} changed`;
  yield colors.dim(`// ${relations}: ${total("inserted")} inserted, ${total("removed")} removed`);
}
