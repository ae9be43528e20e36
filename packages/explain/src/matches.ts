import type { Argument, Literal, Position, VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { constantBits, Frame } from "@backout/evaluator/joins";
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

/** The bindings under which `terms` are this tuple, if there are any. A value that is undefined matches every term. */
export function unify(store: Store, terms: readonly Argument[], tuple: Bindings): Bindings | undefined {
  const values: (number | undefined)[] = [];
  for (const [column, term] of terms.entries()) {
    if (tuple[column] === undefined) continue;
    const known = argumentValue(store, term, values);
    if (known !== undefined && known !== tuple[column]) return undefined;
    if (term.kind === "variable") values[term.id] = tuple[column];
  }
  return values;
}

/** One way to extend `given` so that all of `body` holds in a state. The search ends there, however many others follow. */
export function firstMatch(
  { machine }: Engine,
  body: readonly Literal[],
  given: Bindings,
  state: StateBits,
  position: Position,
): Match | undefined {
  const parameters = boundIn(given);
  const variables = [...new Set([...parameters, ...body.flatMap(variablesOf)])];
  const atoms = body.flatMap(({ kind }, at) => (kind === "atom" ? [at] : []));
  const output = { kind: "bindings", variables, atoms } as const;
  const frame = new Frame().see({ positive: state, negative: state });
  frame.parameters = Int32Array.from(parameters, (id) => given[id] ?? 0);
  machine.join({ parameters, own: [], checks: "all", founded: true, body, output }, position).run(frame);
  if (frame.out.length === 0) return undefined;
  const ints = frame.out.view().subarray(1);
  const values: number[] = [];
  for (const [at, id] of variables.entries()) values[id] = ints[at];
  const premises = body
    .filter((literal) => literal.kind === "atom")
    .map(({ relation }, at) => ({ relation, row: ints[variables.length + at] }));
  return { values, premises };
}
