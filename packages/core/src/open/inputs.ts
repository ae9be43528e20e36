import { InputError, type Program, type RelationId } from "@backout/datalog/model";
import { createStore, Engine } from "@backout/evaluator";
import { someTermWithin, strataBehind } from "@backout/evaluator/query";
import { encodeTuple, loadFacts, relationNamed } from "@backout/facts";
import type { Tuple } from "@backout/protocol";
import type { Store } from "@backout/store";
import type { Call } from "../call.js";
import type { Facts, ProblemOptions, ProgramOptions } from "../options.js";
import { bindFunctors } from "./functors.js";
import { pragma } from "./sources.js";

/** An engine on an empty store, for these relations or all. */
export function startEngine(
  program: Program,
  relations: readonly RelationId[] | undefined,
  options: ProgramOptions,
  { store = createStore(program), expectsUpdates }: { readonly store?: Store; readonly expectsUpdates?: boolean } = {},
): Engine {
  const { maxTuples, maxMemory, maxRounds, onWarning } = options;
  const engine = new Engine(program, store, {
    relations,
    expectsUpdates,
    functors: bindFunctors(program, store, options.functors),
    onWarning,
  });
  engine.watch.limits = { maxTuples, maxMemory, maxRounds };
  return engine;
}

export function outputsOf(program: Program): RelationId[] {
  return program.relations.flatMap(({ outputs, printSize }, id) => (outputs.length > 0 || printSize ? [id] : []));
}

/** Where the facts come from. Beside a snapshot there is no default folder, and only that of the new facts is at hand. */
export function factsOf(program: Program, { facts, snapshot, newFacts }: ProblemOptions): string | Facts {
  if (facts !== undefined) return facts;
  if (snapshot !== undefined) return typeof newFacts === "string" ? newFacts : {};
  return pragma(program, "fact-dir") ?? ".";
}

/**
 * The inputs that the engine needs, and those of `also`, in the order in which to read them.
 *
 * `ord` tells that order, so it is Soufflé's: the inputs that the outputs depend on, by name, those with rules last. A
 * program that uses `ord` has them all read, so that every question sees the result that a plain run gives.
 */
export function inputsToRead(engine: Engine, also: (input: RelationId) => boolean = () => false): RelationId[] {
  const { program } = engine;
  const behindOutputs = new Set(
    strataBehind(program, outputsOf(program)).flatMap((index) => program.strata[index].relations),
  );
  const usesOrd = program.rules.some(
    ({ head, body }) =>
      engine.evaluates(head.relation) &&
      someTermWithin(body, (term) => term.kind === "operation" && term.operator === "ord"),
  );
  const tier = (id: RelationId): number => (behindOutputs.has(id) ? Number(program.relations[id].factsIn !== id) : 2);
  return [...program.relations.keys()]
    .filter((id) => program.relations[id].inputs.length > 0)
    .filter((id) => engine.evaluates(id) || (usesOrd && behindOutputs.has(id)) || also(id))
    .sort((a, b) => tier(a) - tier(b) || (program.relations[a].name < program.relations[b].name ? -1 : 1));
}

/** A file of `optional` may be missing. */
export async function readFacts(
  engine: Engine,
  relations: readonly RelationId[],
  optional: ReadonlySet<RelationId>,
  options: ProgramOptions,
  call: Call,
): Promise<void> {
  const { program, store } = engine;
  const facts = factsOf(program, options);
  if (typeof facts === "string") {
    const { encoding, threads } = options;
    const { warnings } = await loadFacts(program, store, facts, {
      relations,
      optional,
      encoding,
      threads,
      ...call.forFiles(engine, "load"),
    });
    for (const warning of warnings) options.onWarning?.(warning);
  } else {
    for (const { relation, values } of encodeFacts(program, store, facts)) store.relations[relation].add(values);
  }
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
