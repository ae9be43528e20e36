import type { Movers } from "@backout/evaluator/states";
import type { Side } from "@backout/protocol";
import { State } from "@backout/store";
import { copiedColumns } from "./built-symbols.js";
import { Extremes } from "./extremes.js";
import { type Dependence, isOpen } from "./flow.js";
import type { GivenValues } from "./given-values.js";
import type { Key } from "./numberer.js";
import type { PlainNumbering } from "./numbering.js";
import { SYMBOL } from "./terms.js";

/**
 * A **mover** is a set of changes that, once it is flipped whole, may change what the rules see of `ord`. The mixes that hold one given
 * mix and none of its movers are all numbered alike.
 *
 * These are the movers of the mix that has `flipped`, from bounds that were taken under the numbering `key`. Undefined where any
 * change may be one.
 *
 * By induction over the strata: while a part's state is the same under both numberings, it lies between the bounds. So its
 * readings are given only symbols of `may`, and the two numberings agree on those that matter.
 */
export function moversOf(
  { numberer, mixes }: PlainNumbering,
  { readings, computing, ordersOrdinals }: Dependence,
  start: Side,
  flipped: readonly number[],
  key: Key,
): Movers | undefined {
  const { engine, firstSight, operands } = numberer;
  if (readings.some((it) => it.type !== SYMBOL || isOpen(it))) return undefined;
  const rearrangements = mixes.rearrangements(start);
  if (rearrangements === undefined) return undefined;
  const both = mixes.union(start, flipped);
  const union = firstSight.numbersOf(both);
  const held = engine.store.numbering(key);

  const isCopied = copiedColumns(engine.program);
  const deciding = new Set<number>();
  for (const reading of readings) {
    const given = operands.given([reading], SYMBOL, State.may);
    const extremes = computing || ordersOrdinals ? undefined : Extremes.of(engine, reading, union, held);
    const mayBeBuilt = reading.columns.every(({ relation, column }) => !isCopied[relation][column]);
    for (const id of union.moved.keys()) {
      if (given.first(id, id + 1) !== id || extremes?.mayDecide(id) === false) continue;
      // Without its changed rows, only the order of derivation would number it.
      if (mayBeBuilt && !union.base.has(id)) return undefined;
      deciding.add(id);
    }
  }
  const all = operands.given(readings, SYMBOL, State.may);
  if (!union.covers(all)) return undefined;

  const changes = new Set<number>();
  for (const [id, own] of firstSight.changesMeeting(both))
    for (const change of computing || deciding.has(id) ? own : []) changes.add(change);
  const isFlipped = new Set(flipped);
  const sets = [...Array.from(changes, (change) => [change]), ...rearrangements];
  const mattering = without(all, (id) => union.moved.has(id) && !deciding.has(id));
  return {
    sets: sets.filter((set) => !set.every((change) => isFlipped.has(change))),
    isKeyRight: firstSight.numbersOf(mixes.of(start, flipped)).agreeWith(held, mattering, computing !== undefined),
  };
}

function without(given: GivenValues, isLeftOut: (id: number) => boolean): GivenValues {
  return {
    first(from, to) {
      let id = given.first(from, to);
      while (id < to && isLeftOut(id)) id = given.first(id + 1, to);
      return id;
    },
  };
}
