import type { RuleId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { Frame } from "@backout/evaluator/joins";
import { valueDecoder } from "@backout/facts/values";
import type { TupleRef } from "@backout/protocol";
import type { NamedTuple, Value } from "@backout/store";
import type { RuleBook } from "./rule-book.js";

/** A rule with a value for each of its variables. */
export interface Instance {
  readonly rule: RuleId;
  /** By variable. Those inside an aggregate have none. */
  readonly values: readonly (number | undefined)[];
  /** The tuples of the body's atoms, in their order. */
  readonly premises: readonly TupleRef[];
}

/** An instance in names and values. */
export interface NamedInstance {
  /** Its text. */
  readonly rule: string;
  /** By the names that the source gives the variables. */
  readonly values: Readonly<Record<string, Value>>;
  readonly premises: readonly NamedTuple[];
}

export function nameInstance(engine: Engine, { rule, values, premises }: Instance): NamedInstance {
  const { text, variables } = engine.program.rules[rule];
  const named = variables.flatMap(({ name, type }, id) =>
    values[id] === undefined || name.includes("@") ? [] : [[name, valueDecoder(engine, type)(values[id])]],
  );
  return { rule: text, values: Object.fromEntries(named), premises: premises.map((it) => engine.store.decode(it)) };
}

const frame = new Frame();

/** The instances that derive a tuple in `State.current`; with `founded`, one whose premises have lower ranks. */
export function* instancesOf(book: RuleBook, tuple: TupleRef, founded: boolean): Generator<Instance> {
  const relation = book.engine.store.relations[tuple.relation];
  for (const { rule, join } of book.backward(tuple.relation, "bindings", founded)) {
    const { output, body } = join.query;
    if (output.kind !== "bindings") continue;
    frame.out.length = 0;
    join.run(frame.drive(relation, Int32Array.of(tuple.row)));
    const ints = frame.out.view().slice();
    const { variables, atoms } = output;
    for (let at = 1; at <= ints.length; at += 1 + variables.length + atoms.length) {
      const values: number[] = [];
      for (const [place, id] of variables.entries()) values[id] = ints[at + place];
      const premises = atoms.flatMap((index, place) => {
        const atom = body[index];
        return atom.kind === "atom" ? [{ relation: atom.relation, row: ints[at + variables.length + place] }] : [];
      });
      yield { rule, values, premises };
      if (founded) return;
    }
  }
}
