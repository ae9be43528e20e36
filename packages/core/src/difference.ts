import { type RelationId, versionsOf } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { sortRows } from "@backout/evaluator/internal";
import { decodeTuple, type Value } from "@backout/facts";
import { State } from "@backout/store";
import type { Subject } from "./subject.js";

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

/** Where the signature changes, the old relation's tuples are removed and the new one's inserted. */
export function differenceIn(subject: Subject, id: RelationId): Difference {
  const [current, former] = versionsOf(subject.engine.program, id).map((it) => differenceInOne(subject, it));
  return former ? { ...current, before: former.before, removed: former.removed } : current;
}

function differenceInOne({ engine, states }: Subject, id: RelationId): Difference {
  const { store } = engine;
  const { gained, lost } = store.views.has(id)
    ? { gained: store.rows(id, State.after, State.before), lost: store.rows(id, State.before, State.after) }
    : (states.revision.deltas.get(id) ?? { gained: new Int32Array(0), lost: new Int32Array(0) });
  const after = store.count(id, State.after);
  return {
    relation: engine.program.relations[id].name,
    before: after - gained.length + lost.length,
    after,
    inserted: tuplesAt(engine, id, gained),
    removed: tuplesAt(engine, id, lost),
  };
}

export function tuplesAt({ program, store }: Engine, id: RelationId, rows: Int32Array): Tuples {
  const relation = store.relations[id];
  const types = program.relations[id].attributes.map(({ type }) => type);
  return {
    count: rows.length,
    *[Symbol.iterator]() {
      for (const row of sortRows(program, store, relation, types, rows.slice())) {
        yield decodeTuple(program, store, { relation: id, values: relation.tuple(row) });
      }
    },
  };
}
