import { availableParallelism } from "node:os";
import type { Program, RelationId } from "@backout/datalog/model";
import { createStore, Engine } from "@backout/evaluator";
import { symbolsOf } from "@backout/evaluator/rules";
import { bindFunctors, type CallLog, type FunctorOptions, requireFunctors } from "@backout/functors";
import { Store } from "@backout/store";
import type { Limits, ProgramOptions } from "../options.js";

interface EngineSetup {
  readonly store?: Store;
  readonly expectsUpdates?: boolean;
  /** By functor. */
  readonly logs?: readonly CallLog[];
}

/** An engine on an empty store, for these relations or all. */
export function startEngine(
  program: Program,
  relations: readonly RelationId[] | undefined,
  options: Limits & FunctorOptions & Pick<ProgramOptions, "threads" | "onWarning">,
  { store = createStore(program), expectsUpdates, logs }: EngineSetup = {},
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

/** A store with no rows, in which values have the ids that they have in `other`. */
export function storeSharing(program: Program, other: Store): Store {
  const arities = program.relations.map(({ attributes }) => attributes.length);
  // A worker cannot number the symbols of a rule.
  for (const text of symbolsOf([...program.rules, ...program.subsumptions])) other.symbols.intern(text);
  return new Store(arities, other.words, other);
}
