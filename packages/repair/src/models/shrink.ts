import { without } from "../search/groups.js";
import { type Mix, type Model, passes } from "../search/space.js";

/**
 * Delta debugging by bisection, of groups that pass together, the likeliest first. The last group of the shortest passing start of
 * the list is needed, and all that follows it is not. `isTight` says that most are needed, so that they are best tried one by one.
 */
export async function* bisect(passing: Mix, isTight = false): Model<unknown, Mix> {
  const needed: number[] = [];
  for (let [rest, wasLast] = [passing, isTight]; rest.length > 0; ) {
    const passesWith = (count: number): Model<unknown, boolean> => passes([...needed, ...rest.slice(0, count)]);
    let [low, high] = [0, rest.length];
    if (wasLast) {
      if (yield* passesWith(high - 1)) high--;
      else low = high;
    }
    // Often the groups that are known to be needed are all.
    if (low === 0 && high > 0 && (yield* passesWith(low++))) break;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (yield* passesWith(middle)) high = middle;
      else low = middle + 1;
    }
    if (high === 0) break;
    wasLast = high === rest.length;
    needed.push(rest[high - 1]);
    rest = rest.slice(0, high - 1);
  }
  return needed;
}

/** Shrinks a mix that passes until none of its `drops` can go, which by default are its single groups. */
export async function* dropWhatCan(
  passing: Mix,
  drops = (mix: Mix): Iterable<Mix> => mix.map((group) => [group]),
): Model<unknown, Mix> {
  for (const dropped of drops(passing)) {
    const rest = without(passing, dropped);
    if (yield* passes(rest)) return yield* dropWhatCan(rest, drops);
  }
  return passing;
}

/**
 * Shrinks a mix that passes by its structure: each of its two parts is dropped if it can be, or else is cut in turn. `cutOf` tells
 * the length of the first part, from 1.
 */
export async function* dropByHalves(passing: Mix, cutOf: (part: Mix) => number): Model<unknown, Mix> {
  let mix = passing;
  const halvesOf = (part: Mix): Mix[] => {
    const cut = part.length > 1 ? cutOf(part) : 0;
    return cut > 0 ? [part.slice(0, cut), part.slice(cut)] : [];
  };
  // The large parts come first, so that a search which is cut short has dropped the most.
  const parts = halvesOf(passing);
  for (const part of parts) {
    const rest = without(mix, part);
    if (yield* passes(rest)) mix = rest;
    else parts.push(...halvesOf(part));
  }
  return mix;
}
