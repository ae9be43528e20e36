import type { Aggregate, Rule } from "@backout/datalog/model";
import { opposite, type Side, type TupleRef } from "@backout/protocol";
import type { Bindings } from "./matches.js";
import type { Scene } from "./scene.js";

/** One group of an aggregate, in both states. */
export class Group {
  /** Undefined where the aggregate has no result. */
  readonly results: Readonly<Record<Side, number | undefined>>;
  private readonly id: number;
  private readonly keys: Readonly<Record<Side, Int32Array>>;

  constructor(
    private readonly scene: Scene,
    private readonly aggregate: Aggregate,
    rule: Rule,
    values: Bindings,
  ) {
    const groups = scene.subject.engine.machine.groupsOf(aggregate);
    this.id = groups.id;
    const keysIn = (side: Side): Int32Array => {
      const numbered = scene.numberedAs(side, rule, values);
      return Int32Array.from(aggregate.keys, (id) => numbered[id] ?? 0);
    };
    this.keys = { before: keysIn("before"), after: keysIn("after") };
    const resultIn = (side: Side): number | undefined => {
      groups.key.set(this.keys[side]);
      const place = groups.lookUp(scene.sides.bits[side], scene.sides.bits[side]);
      return groups.results.items[place] === 1 ? groups.results.items[place + 1] : undefined;
    };
    this.results = { before: resultIn("before"), after: resultIn("after") };
  }

  /** The tuples of the members on one side. */
  tuples(side: Side): TupleRef[] {
    return this.premises(side, 0);
  }

  /** The tuples by which a member is there on one side only. */
  changedTuples(side: Side): TupleRef[] {
    const { bits } = this.scene.sides;
    return [...this.premises(side, bits[opposite(side)]), ...this.premises(opposite(side), bits[side])];
  }

  /** Of a `min` or a `max`, only the members that give the result count. */
  private premises(side: Side, against: number): TupleRef[] {
    const state = this.scene.sides.bits[side];
    const view = { positive: state, negative: state, settled: against, doubtful: against };
    const isExtreme = this.aggregate.operator === "min" || this.aggregate.operator === "max";
    const { members } = this.scene.subject.provenance;
    return members
      .of(this.id, this.keys[side], view)
      .filter(({ value }) => !isExtreme || value === this.results[side])
      .flatMap(({ premises }) => premises)
      .flatMap((premise) => ("id" in premise ? members.differences(premise, view) : [premise]));
  }
}
