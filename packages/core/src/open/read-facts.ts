import { InputError, type Program, type RelationId } from "@backout/datalog/model";
import { createStore, type Engine } from "@backout/evaluator";
import { encodeTuple, loadFacts } from "@backout/facts";
import { relationNamed } from "@backout/facts/values";
import { rulesWithOrd } from "@backout/ord";
import type { Tuple } from "@backout/protocol";
import type { Store } from "@backout/store";
import type { Call } from "../call.js";
import type { Facts, ProgramOptions } from "../options.js";
import type { FactSource } from "./inputs.js";

interface Reading {
  /** Its directives say how. By default, the engine's. */
  readonly program?: Program;
  readonly relations: readonly RelationId[];
  /** Those whose files may be missing. */
  readonly optional?: ReadonlySet<RelationId>;
  readonly ord: ProgramOptions["ord"];
  /** Under `ord`, whether facts from memory are kept even where they are not of `relations`. */
  readonly keepsOthers?: boolean;
}

export async function readFacts(engine: Engine, facts: FactSource, reading: Reading, call: Call): Promise<void> {
  const { store } = engine;
  const { program = engine.program, relations, optional, ord, keepsOthers = true } = reading;
  if (typeof facts === "string") {
    const options = { relations, optional, ...call.forFiles(engine, "load") };
    call.warn((await loadFacts(program, store, facts, options)).warnings);
  } else {
    const isAsFiles = ord !== "stable" && rulesWithOrd(program).length > 0;
    const given = isAsFiles ? asFiles(program, relations, facts, keepsOthers) : facts;
    for (const { relation, values } of encodeFacts(program, store, given)) store.relations[relation].add(values);
  }
}

/** The facts of `relations` in that order, as if they were read from files. The others follow, or are only checked. */
function asFiles(program: Program, relations: readonly RelationId[], facts: Facts, keepsOthers: boolean): Facts {
  const places = new Map(relations.map((id, at) => [program.relations[id].name, at]));
  const entries = Object.entries(facts);
  const read = entries.filter(([name]) => places.has(name));
  const others = entries.filter(([name]) => !places.has(name));
  if (!keepsOthers) encodeFacts(program, createStore(program), Object.fromEntries(others));
  read.sort(([a], [b]) => (places.get(a) as number) - (places.get(b) as number));
  return Object.fromEntries(keepsOthers ? [...read, ...others] : read);
}

export function encodeFacts(program: Program, store: Store, facts: Facts): Tuple[] {
  return Object.entries(facts).flatMap(([name, tuples]) => {
    const relation = holderOf(program, name);
    return tuples.map((values) => ({ ...encodeTuple(program, store, name, values), relation }));
  });
}

function holderOf(program: Program, name: string): RelationId {
  const { factsIn, position } = program.relations[relationNamed(program, name)];
  if (factsIn !== undefined) return factsIn;
  throw new InputError({
    position,
    message: `${name} is not an input, so it takes no facts`,
    mend: `Add .input ${name} to the program.`,
  });
}
