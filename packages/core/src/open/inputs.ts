import { availableParallelism } from "node:os";
import { InputError, type Program, type RelationId } from "@backout/datalog/model";
import { createStore, Engine } from "@backout/evaluator";
import { encodeTuple, loadFacts, relationNamed } from "@backout/facts";
import { bindFunctors, type CallLog, requireFunctors } from "@backout/functors/internal";
import { inputsInOrder, rulesWithOrd } from "@backout/ord/internal";
import type { Tuple } from "@backout/protocol";
import type { Store } from "@backout/store";
import type { Call } from "../call.js";
import type { Facts, ProblemOptions, ProgramOptions } from "../options.js";
import { pragma } from "./sources.js";

interface EngineParts {
  readonly store?: Store;
  readonly expectsUpdates?: boolean;
  /** By functor. */
  readonly logs?: readonly CallLog[];
}

/** An engine on an empty store, for these relations or all. */
export function startEngine(
  program: Program,
  relations: readonly RelationId[] | undefined,
  options: ProgramOptions,
  { store = createStore(program), expectsUpdates, logs }: EngineParts = {},
): Engine {
  const { maxTuples, maxMemory, maxRounds, onWarning } = options;
  const engine = new Engine(program, store, {
    relations,
    expectsUpdates,
    hasViews: true,
    threads: options.threads ?? availableParallelism(),
    functors: bindFunctors(program, store, options, logs),
    onWarning,
  });
  requireFunctors(engine, options);
  engine.watch.limits = { maxTuples, maxMemory, maxRounds };
  return engine;
}

/** Where the facts come from. Beside a snapshot there is no default folder, and only that of the new facts is at hand. */
export function factsOf(program: Program, { facts, snapshot, newFacts }: ProblemOptions): string | Facts {
  if (facts !== undefined) return facts;
  if (snapshot !== undefined) return typeof newFacts === "string" ? newFacts : {};
  return pragma(program, "fact-dir") ?? ".";
}

/**
 * The inputs that the engine needs, and those of `also`, in the order in which to read them. With `ord` it needs all
 * that a plain run reads.
 */
export function inputsToRead(engine: Engine, also: (input: RelationId) => boolean = () => false): RelationId[] {
  const usesOrd = rulesWithOrd(engine.program).some(({ head }) => engine.evaluates(head.relation));
  return inputsInOrder(engine.program)
    .filter(({ id, isBehindOutputs }) => engine.evaluates(id) || (usesOrd && isBehindOutputs) || also(id))
    .map(({ id }) => id);
}

/** A file of `optional` may be missing. With `keepsAll`, facts from memory are kept even where they are not of `relations`. */
export async function readFacts(
  engine: Engine,
  relations: readonly RelationId[],
  optional: ReadonlySet<RelationId>,
  options: ProgramOptions,
  call: Call,
  keepsAll = true,
  program: Program = engine.program,
): Promise<void> {
  const { store } = engine;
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
    const isAsFiles = options.ord !== "stable" && rulesWithOrd(program).length > 0;
    const given = isAsFiles ? asFiles(program, relations, facts, keepsAll) : facts;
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
