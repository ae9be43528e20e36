import { bisect, dropWhatCan, type Mix, type Model, passes, type Search } from "@backout/repair";

/** Without a time limit, no more trials are spent on a cheaper answer, or on a proof that there is none. */
export const MOST_TRIALS = 512;

/** So many are left out one at a time. Those trials also tell what each group accounts for. */
const FEW_GROUPS = 8;

/** If these groups are an answer together, finds one among them from which none can be dropped. `isTight` says that most are needed. */
export async function* shrink(search: Search, groups: Mix, isTight = false): Model<unknown, boolean> {
  const given = new Set(groups);
  const mix = search.allowed.filter((group) => given.has(group));
  if (!(yield* passes(mix))) return false;
  yield* dropWhatCan(mix.length > FEW_GROUPS ? yield* bisect(mix, isTight) : mix);
  return true;
}
