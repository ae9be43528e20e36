import type { Difference } from "@backout/core";
import { firstOf } from "./output/excerpt.js";

/** With at most `most` tuples of each relation on each side. */
export function differencesJson(
  differences: readonly Difference[],
  isSummary = false,
  most = Number.POSITIVE_INFINITY,
): object[] {
  return differences.map(({ relation, before, after, inserted, removed }) => ({
    relation,
    before,
    after,
    insertedCount: inserted.count,
    removedCount: removed.count,
    ...(!isSummary && { inserted: firstOf(inserted, most), removed: firstOf(removed, most) }),
  }));
}
