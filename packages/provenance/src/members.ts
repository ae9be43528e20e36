import type { Aggregate, RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { Frame, type Join, memberValue, PART } from "@backout/evaluator/joins";
import { State } from "@backout/store";
import type { GraphView } from "./expansion.js";

/** An aggregate that has a given result for given keys. */
export interface AggregatePremise {
  readonly id: number;
  readonly result: number;
  readonly keys: Int32Array;
}

export interface TuplePremise {
  readonly relation: RelationId;
  readonly row: number;
  readonly negated: boolean;
}

export interface Member {
  readonly value: number;
  readonly premises: readonly (TuplePremise | AggregatePremise)[];
}

/** Lists the members of aggregates' groups, each with the premises that a view leaves in doubt. */
export class Members {
  private readonly joins = new Map<number, Join>();
  private readonly frame = new Frame();

  constructor(private readonly engine: Engine) {}

  aggregate(id: number): Aggregate {
    return this.engine.machine.aggregates[id].aggregate;
  }

  of(id: number, keys: Int32Array, view: GraphView): Member[] {
    const frame = Object.assign(this.frame, view);
    const { operator } = this.aggregate(id);
    frame.parameters = keys;
    frame.best = operator === "max" ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    if ((operator === "min" || operator === "max") && view.positive === State.may && view.negative === State.must)
      frame.best = this.engine.machine.aggregates[id].certainBest(keys);
    frame.out.length = 0;
    this.joinFor(id).run(frame);
    const ints = frame.out.view();
    const members: Member[] = [];
    for (let at = 0; at < ints.length; at += 2 + ints[at + 1]) {
      members.push({ value: ints[at], premises: this.read(ints, at + 2, at + 2 + ints[at + 1]) });
    }
    return members;
  }

  /** The premises of one match, from an output of kind `premises`. */
  read(ints: Int32Array, from: number, to: number): (TuplePremise | AggregatePremise)[] {
    const premises: (TuplePremise | AggregatePremise)[] = [];
    for (let at = from; at < to; at += 2) {
      if (ints[at] >= 0 || ints[at] === 2 * PART)
        premises.push({ relation: ints[at] >> 1, row: ints[at + 1], negated: (ints[at] & 1) === 1 });
      else {
        const id = -1 - ints[at];
        const { length } = this.aggregate(id).keys;
        premises.push({ id, result: ints[at + 1], keys: ints.slice(at + 2, at + 2 + length) });
        at += length;
      }
    }
    return premises;
  }

  /** Whether the aggregate has this result in one state. */
  holdsIn({ id, result, keys }: AggregatePremise, state: number): boolean {
    const groups = this.engine.machine.aggregates[id];
    groups.key.set(keys);
    const place = groups.lookUp(state, state);
    return groups.results.items[place] === 1 && groups.results.items[place + 1] === result;
  }

  /**
   * The tuples by which a group differs between the view's state and its settled one, as premises that hold in the
   * first: none if the result is the same in both.
   */
  differences(premise: AggregatePremise, view: GraphView): TuplePremise[] {
    const [here, there] = [view.positive, view.settled];
    if (there !== 0 && this.holdsIn(premise, there)) return [];
    const within = (state: number, other: number): TuplePremise[] => {
      const sub = { positive: state, negative: state, settled: other, doubtful: other };
      const premises = this.of(premise.id, premise.keys, sub).flatMap((member) => member.premises);
      return premises.flatMap((inner) => ("id" in inner ? this.differences(inner, sub) : [inner]));
    };
    const gone = there === 0 ? [] : within(there, here);
    return [...within(here, there), ...gone.map((tuple) => ({ ...tuple, negated: !tuple.negated }))];
  }

  private joinFor(id: number): Join {
    let join = this.joins.get(id);
    if (join === undefined) {
      const aggregate = this.aggregate(id);
      const { operator, type, keys, body, position } = aggregate;
      const extreme = operator === "min" || operator === "max" ? { operator, type } : undefined;
      const output = { kind: "premises", value: memberValue(aggregate), extreme } as const;
      join = this.engine.machine.join({ parameters: keys, own: [], checks: "all", body, output }, position);
      this.joins.set(id, join);
    }
    return join;
  }
}
