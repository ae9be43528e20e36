import { without } from "../search/groups.js";
import type { Search } from "../search/search.js";
import { type Mix, type Model, passes } from "../search/space.js";
import { withAlternatives } from "./alternatives.js";
import { byCost } from "./enumerate.js";

/** Without a deadline, the search of subsets ends here: enough for all subsets of 12 groups. */
const MOST_SUBSETS = 4096;

/** Zeller's delta debugging. Unless the deadline strikes, no single group can be dropped from an answer. */
export async function* byDdmin(search: Search): Model<unknown> {
  if (yield* passes([])) return;
  yield* withAlternatives(search, async function* (excluded, isFirst) {
    const all = without(search.allowed, excluded);
    if (yield* passes(all)) return yield* minimize(all);
    // Undoing more can do harm, so a part may pass though the whole does not.
    if (isFirst) yield* byCost(search, search.space.deadline === undefined ? MOST_SUBSETS : Number.POSITIVE_INFINITY);
    return isFirst ? search.answers[0] : undefined;
  });
}

/** `passing` passes and the empty mix does not. Each step goes to a chunk, else to a chunk's complement, else to finer chunks. */
async function* minimize(passing: Mix): Model<unknown, Mix> {
  let [groups, chunks] = [passing, 2];
  while (groups.length > 1) {
    const step = yield* reduce(groups, chunks);
    if (step.groups === groups && chunks === groups.length) break;
    [groups, chunks] = [step.groups, Math.min(step.chunks, step.groups.length)];
  }
  return groups;
}

async function* reduce(groups: Mix, chunks: number): Model<unknown, { groups: Mix; chunks: number }> {
  const border = (chunk: number): number => Math.floor((chunk * groups.length) / chunks);
  for (let chunk = 0; chunk < chunks; chunk++) {
    const subset = groups.slice(border(chunk), border(chunk + 1));
    if (yield* passes(subset)) return { groups: subset, chunks: 2 };
  }
  for (let chunk = 0; chunk < chunks; chunk++) {
    const complement = groups.toSpliced(border(chunk), border(chunk + 1) - border(chunk));
    if (yield* passes(complement)) return { groups: complement, chunks: Math.max(chunks - 1, 2) };
  }
  return { groups, chunks: 2 * chunks };
}
