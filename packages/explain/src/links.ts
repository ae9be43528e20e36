import type { RelationId } from "@backout/datalog/model";
import type { TupleRef } from "@backout/protocol";
import { rowsMatching, State } from "@backout/store";
import type { Explained } from "./scene.js";

/**
 * The links that join a pair of an `eqrel` in the current state, in order. For a value and itself, one link that it is in.
 *
 * Each value has a way to their common anchor along falling ranks. The higher one steps until the two meet.
 */
export function linksBetween(
  { engine, provenance }: Explained,
  id: RelationId,
  [left, right]: readonly number[],
): TupleRef[] {
  const classes = engine.store.relations[id];
  const heightOf = (rows: readonly number[]): number => Math.max(classes.rank[rows[0]], classes.rank[rows[1]]);
  const ends = Array.from(rowsMatching(engine.store, { relation: id, values: [left, undefined] }, State.current))
    .map((row) => [row, classes.find([right, classes.value(row, 1)])])
    .filter(([, row]) => row >= 0 && (classes.state[row] & State.current) !== 0)
    .reduce((lowest, rows) => (heightOf(rows) < heightOf(lowest) ? rows : lowest));
  const ways: TupleRef[][] = [[], []];
  do {
    const at = Number(classes.rank[ends[1]] > classes.rank[ends[0]]);
    const { premises = [] } = provenance.lowestInstance({ relation: id, row: ends[at] }) ?? {};
    ways[at].push(premises[premises.length - 1]);
    if (premises.length > 1) ends[at] = premises[0].row;
  } while (left !== right && ends[0] !== ends[1]);
  return [...ways[0], ...ways[1].reverse()];
}
