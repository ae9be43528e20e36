import type { RelationId } from "@backout/datalog/model";
import { type Measure, measuresFor, numericOf } from "../access/ordered-index.js";
import { Frame } from "../compile/frame.js";
import type { Window } from "../plan/plan.js";
import { variable } from "../plan/query.js";
import { Join } from "./join.js";
import type { Shared } from "./shared.js";

/** A window's measure of a relation's rows. Where that is a term, a join computes it. */
export function measureOn(shared: Shared, id: RelationId, { measure, type, isDescending }: Window): Measure {
  const relation = shared.store.relations[id];
  const driver = {
    role: "hint",
    relation: id,
    terms: Array.from({ length: relation.arity }, (_, at) => variable(at)),
    ranged: true,
  } as const;
  const output = { kind: "values", value: measure } as const;
  const join = new Join(
    shared,
    { driver, parameters: [], own: [], checks: "none", body: [], output },
    { file: "", line: 0 },
  );
  const frame = Object.assign(new Frame(), { driver: relation });
  return (from, to) => {
    frame.out.length = 0;
    if (measure.kind === "variable")
      for (let row = from; row < to; row++) frame.out.push(relation.value(row, measure.id));
    else join.run(Object.assign(frame, { from, to }));
    shared.watch.tick(to - from);
    const measures = measuresFor(frame.out.length, shared.store.words !== undefined);
    for (let at = 0; at < measures.length; at++) {
      const value = numericOf(shared.store, type, frame.out.items[at]);
      measures[at] = isDescending ? -value : value;
    }
    return measures;
  };
}
