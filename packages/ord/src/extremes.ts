import type { Aggregate, VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { Frame, type Join } from "@backout/evaluator/joins";
import { variablesOf } from "@backout/evaluator/rules";
import { State, type StateBits } from "@backout/store";
import type { Reading } from "./flow.js";
import type { Numbering, Numbers } from "./numbers.js";

/** Of one group between the bounds: how many symbols may be in it, and the best one that always is and never moves. */
interface Group {
  readonly size: number;
  readonly certainBest: number | undefined;
}

/** The groups of one `min ord(x)` or `max ord(x)`, between the bounds. */
export class Extremes {
  private readonly groups = new Map<string, Group>();
  private readonly byMember: Join;
  private readonly byKeys: Join;

  /** `union` numbers the facts of both ends together, and `held` is the numbering of the bounds. */
  private constructor(
    { machine }: Engine,
    private readonly aggregate: Aggregate,
    member: VariableId,
    private readonly union: Numbers,
    private readonly held: Numbering,
  ) {
    const { keys, body, position } = aggregate;
    const join = (parameters: readonly VariableId[], variables: readonly VariableId[]): Join =>
      machine.join(
        { parameters, own: [], checks: "all", body, output: { kind: "bindings", variables, atoms: [] } },
        position,
      );
    this.byMember = join([member], keys);
    this.byKeys = join(keys, [member]);
  }

  /** Undefined unless the reading is the value of such an aggregate, whose atoms alone tell its groups. */
  static of(engine: Engine, { extreme, operand }: Reading, union: Numbers, held: Numbering): Extremes | undefined {
    if (extreme === undefined || operand.kind !== "variable") return undefined;
    const bound = extreme.body.filter(({ kind }) => kind === "atom").flatMap(variablesOf);
    const isPlain =
      extreme.body.every((literal) => "relation" in literal) &&
      [operand.id, ...extreme.keys].every((id) => bound.includes(id));
    return isPlain ? new Extremes(engine, extreme, operand.id, union, held) : undefined;
  }

  /** Whether the place of a moved symbol may decide which symbol some group picks. */
  mayDecide(symbol: number): boolean {
    return matches(this.byMember, [symbol], this.aggregate.keys.length, State.may).some((keys) => {
      const { size, certainBest } = this.groupOf(keys);
      return size > 1 && (certainBest === undefined || !this.alwaysBeats(certainBest, symbol));
    });
  }

  /** A moved symbol is earliest where both ends' facts have it, and latest where the kept rows do, or after them all. */
  private alwaysBeats(fixed: number, symbol: number): boolean {
    const { union, held } = this;
    const { base, moved } = union;
    const isHeldLess = held.numberOf(fixed) < held.numberOf(symbol);
    if (this.aggregate.operator === "min") return isHeldLess && base.numbers[fixed] < (moved.get(symbol) ?? 0);
    return !isHeldLess && base.has(symbol) && base.numbers[fixed] > base.numbers[symbol];
  }

  private groupOf(keys: readonly number[]): Group {
    const known = this.groups.get(keys.join());
    if (known) return known;
    const { base, moved } = this.union;
    const sign = this.aggregate.operator === "min" ? 1 : -1;
    const [may, must] = [State.may, State.must].map((state) => matches(this.byKeys, keys, 1, state).flat());
    let certainBest: number | undefined;
    for (const id of must) {
      if (moved.has(id) || !base.has(id)) continue;
      if (certainBest === undefined || sign * base.numbers[id] < sign * base.numbers[certainBest]) certainBest = id;
    }
    const group = { size: new Set(may).size, certainBest };
    this.groups.set(keys.join(), group);
    return group;
  }
}

/** The `width` values of each match in one bound. A negation is judged by the other. */
function matches(join: Join, parameters: readonly number[], width: number, bound: StateBits): number[][] {
  const frame = new Frame().see({ positive: bound, negative: bound === State.may ? State.must : State.may });
  frame.parameters = Int32Array.from(parameters);
  join.run(frame);
  const ints = frame.out.view();
  return Array.from({ length: ints.length / (width + 1) }, (_, at) =>
    Array.from(ints.subarray(at * (width + 1) + 1, (at + 1) * (width + 1))),
  );
}
