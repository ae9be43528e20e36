import type { Argument, Literal, Position, VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { constantBits, Frame, type Join } from "@backout/evaluator/joins";
import { variablesOf } from "@backout/evaluator/rules";
import type { TupleRef } from "@backout/protocol";
import type { StateBits, Store } from "@backout/store";

/** By variable, its value while it has one. */
export type Bindings = readonly (number | undefined)[];

export interface Match {
  readonly values: Bindings;
  /** The tuples of the atoms, in their order. */
  readonly premises: readonly TupleRef[];
}

export function argumentValue(store: Store, term: Argument, values: Bindings): number | undefined {
  if (term.kind === "variable") return values[term.id];
  return term.kind === "wildcard" ? undefined : constantBits(store, term);
}

export function boundIn(values: Bindings): VariableId[] {
  return values.flatMap((value, id) => (value === undefined ? [] : [id]));
}

/** The bindings beyond `given` under which `terms` are this tuple, if there are any. A value that is undefined matches every term. */
export function unify(
  store: Store,
  terms: readonly Argument[],
  tuple: Bindings,
  given: Bindings = [],
): Bindings | undefined {
  const values = given.slice();
  for (const [column, term] of terms.entries()) {
    if (tuple[column] === undefined) continue;
    const known = argumentValue(store, term, values);
    if (known !== undefined && known !== tuple[column]) return undefined;
    if (term.kind === "variable") values[term.id] = tuple[column];
  }
  return values;
}

/** Matches bodies in any state. Each is planned once for each set of variables that have values. */
export class Matches {
  private readonly ids = new Map<Literal, number>();
  private readonly joins = new Map<string, Join>();

  constructor(private readonly engine: Engine) {}

  /** One way to extend `given` so that all of `body` holds in a state. The search ends there, however many others follow. */
  first(body: readonly Literal[], given: Bindings, state: StateBits, position: Position): Match | undefined {
    const variables = [...new Set(body.flatMap(variablesOf))];
    const parameters = variables.filter((id) => given[id] !== undefined);
    for (const literal of body) if (!this.ids.has(literal)) this.ids.set(literal, this.ids.size);
    const key = `${body.map((literal) => this.ids.get(literal))} ${parameters}`;
    const atoms = body.flatMap(({ kind }, at) => (kind === "atom" ? [at] : []));
    const output = { kind: "bindings", variables, atoms } as const;
    const join =
      this.joins.get(key) ??
      this.engine.machine.join({ parameters, own: [], checks: "all", founded: true, body, output }, position);
    this.joins.set(key, join);
    const frame = new Frame().see({ positive: state, negative: state });
    frame.parameters = Int32Array.from(parameters, (id) => given[id] ?? 0);
    join.run(frame);
    if (frame.out.length === 0) return undefined;
    const ints = frame.out.view().subarray(1);
    const values = given.slice();
    for (const [at, id] of variables.entries()) values[id] = ints[at];
    const premises = body
      .filter((literal) => literal.kind === "atom")
      .map(({ relation }, at) => ({ relation, row: ints[variables.length + at] }));
    return { values, premises };
  }
}
