import { type RelationId, versionsOf } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { sortRows } from "@backout/evaluator/internal";
import type { Delta } from "@backout/evaluator/states";
import { decodeTuple, type Value } from "@backout/facts";

/** Tuples in the order of their values. Each is decoded only as it is read. */
export interface Tuples extends Iterable<Value[]> {
  readonly count: number;
}

/** What the update did to one relation. */
export interface Difference {
  readonly relation: string;
  /** Its sizes. */
  readonly before: number;
  readonly after: number;
  readonly inserted: Tuples;
  readonly removed: Tuples;
}

/** What an update did to the rows of one relation. They are listed only if they are read. */
export interface Effect {
  readonly after: number;
  readonly gained: number;
  readonly lost: number;
  rows(): Delta;
}

export function effectOfRows(delta: Delta, after: number): Effect {
  return { after, gained: delta.gained.length, lost: delta.lost.length, rows: () => delta };
}

/** Where the signature changes, the old relation's tuples are removed and the new one's inserted. */
export function differenceIn(engine: Engine, id: RelationId, effectOn: (id: RelationId) => Effect): Difference {
  const [current, former] = versionsOf(engine.program, id).map((it) => differenceOf(engine, it, effectOn(it)));
  return former ? { ...current, before: former.before, removed: former.removed } : current;
}

export function differenceOf(engine: Engine, id: RelationId, { after, gained, lost, rows }: Effect): Difference {
  return {
    relation: engine.program.relations[id].name,
    before: after - gained + lost,
    after,
    inserted: new TupleList(engine, id, gained, () => rows().gained),
    removed: new TupleList(engine, id, lost, () => rows().lost),
  };
}

export function tuplesAt(engine: Engine, id: RelationId, rows: Int32Array): Tuples {
  return new TupleList(engine, id, rows.length, () => rows);
}

class TupleList implements Tuples {
  readonly #engine: Engine;
  readonly #id: RelationId;
  readonly #rows: () => Int32Array;

  constructor(
    engine: Engine,
    id: RelationId,
    readonly count: number,
    rows: () => Int32Array,
  ) {
    this.#engine = engine;
    this.#id = id;
    this.#rows = rows;
  }

  *[Symbol.iterator](): Iterator<Value[]> {
    if (this.count === 0) return;
    const [{ program, store }, id] = [this.#engine, this.#id];
    const relation = store.relations[id];
    const types = program.relations[id].attributes.map(({ type }) => type);
    for (const row of sortRows(program, store, relation, types, this.#rows().slice()))
      yield decodeTuple(program, store, { relation: id, values: relation.tuple(row) });
  }
}
