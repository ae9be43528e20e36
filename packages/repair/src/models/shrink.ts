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
  let mix = passing;
  // Starting again after each drop would try the needed groups as many times.
  for (const dropped of drops(passing)) if (yield* passes(without(mix, dropped))) mix = without(mix, dropped);
  return mix.length < passing.length ? yield* dropWhatCan(mix, drops) : mix;
}

/**
 * Shrinks a mix that passes by its structure. Each of the two halves of `part` is dropped if it can be, or else is cut in turn.
 * `cutOf` tells the length of a first half, from 1.
 */
export async function* dropByHalves(passing: Mix, part: Mix, cutOf: (part: Mix) => number): Model<unknown, Mix> {
  let mix = passing;
  const halvesOf = (whole: Mix): Mix[] => {
    const cut = whole.length > 1 ? cutOf(whole) : 0;
    return cut > 0 ? [whole.slice(0, cut), whole.slice(cut)] : [];
  };
  // The large ones come first, so that a search which is cut short has dropped the most.
  const halves = halvesOf(part);
  for (const half of halves) {
    const rest = without(mix, half);
    if (yield* passes(rest)) mix = rest;
    else halves.push(...halvesOf(half));
  }
  return mix;
}
