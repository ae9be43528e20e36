import { availableParallelism } from "node:os";
import type { Program, RelationId } from "@backout/datalog/model";
import { createStore, Engine } from "@backout/evaluator";
import { bindFunctors, type CallLog, type FunctorOptions, requireFunctors } from "@backout/functors";
import type { Store } from "@backout/store";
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
