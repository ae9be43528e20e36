import { basename } from "node:path";
import { type Diagnostic, LimitError } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { Profile, type RuleCost } from "@backout/evaluator/internal";
import { Pool } from "@backout/pool";
import { CapacityError } from "@backout/store";
import { asRefusal, liftMemoryLimit, setMemoryLimit } from "@backout/store/memory";
import type { CallOptions, ProgramOptions, Progress } from "./options.js";

/** A call's own options, and those of the program or problem that hold for all its calls. */
type Settings = CallOptions & Pick<ProgramOptions, "threads" | "maxMemory" | "encoding" | "onWarning">;

const ITEMS_PER_TURN = 10_000;

/** One long call: its deadline, its signal, its progress and its warnings. */
export class Call {
  /** On the clock of `performance.now()`. */
  readonly deadline: number | undefined;
  /** Keeps the worker threads alive between the phases of the call. */
  readonly pool: Pool;
  private readonly costs = new Map<string, RuleCost>();
  private readonly profiled = new Set<Engine>();
  private readonly watches = new Set<Engine["watch"]>();
  private lapStart = performance.now();

  constructor(readonly options: Settings) {
    const { timeLimit, signal } = options;
    signal?.throwIfAborted();
    this.pool = new Pool(options.threads);
    setMemoryLimit(this, options.maxMemory);
    this.deadline = timeLimit === undefined ? undefined : this.lapStart + 1000 * timeLimit;
  }

  /** Makes the engine obey this call's deadline and signal, and report its progress as that of `phase`. */
  watch(engine: Engine, phase: Progress["phase"], deadline: number | undefined = this.deadline): void {
    const { watch, program, machine, store } = engine;
    const { signal, onProgress, onProfile } = this.options;
    machine.profile?.stop();
    if (onProfile && !this.profiled.has(engine)) {
      machine.profile = new Profile(program, store, this.costs);
      this.profiled.add(engine);
    }
    setMemoryLimit(this, watch.limits.maxMemory);
    this.watches.add(watch);
    watch.signal = signal;
    watch.task = undefined;
    watch.limits = { ...watch.limits, deadline };
    // Strata that run side by side do not come in the program's order.
    let farthest = 0;
    watch.onProgress =
      onProgress &&
      (({ stratum, round, tuples, relation, rule }) => {
        const place = rule ? ` at ${basename(rule.file)}:${rule.line}` : "";
        const detail = `${relation}${place}${round > 1 ? `, round ${round}` : ""}, ${inThousands(tuples)} tuples`;
        farthest = Math.max(farthest, stratum);
        onProgress({ phase, detail, fraction: phase === "answer" ? undefined : farthest / program.strata.length });
      });
  }

  /** The options by which reading or writing files keeps to this call and to the engine's limits. */
  forFiles(
    engine: Engine,
    phase: "load" | "write",
  ): Pick<Settings, "signal" | "threads" | "encoding"> & { onProgress(progress: FileProgress): void } {
    this.watch(engine, phase);
    engine.watch.onProgress = undefined;
    const { signal, threads, encoding } = this.options;
    return {
      signal,
      threads,
      encoding,
      onProgress: ({ bytes, totalBytes, file }) => {
        engine.watch.check();
        this.options.onProgress?.({
          phase,
          detail: file,
          fraction: totalBytes > 0 ? Math.min(1, bytes / totalBytes) : undefined,
        });
      },
    };
  }

  warn(warnings: readonly Diagnostic[]): void {
    for (const warning of warnings) this.options.onWarning?.(warning);
  }

  async end(): Promise<void> {
    liftMemoryLimit(this);
    // What would stop this call must not stop a later look at the engine's tuples.
    for (const watch of this.watches) {
      watch.signal = undefined;
      if (watch.limits.deadline !== undefined) watch.limits = { ...watch.limits, deadline: undefined };
    }
    for (const { machine } of this.profiled) {
      machine.profile?.stop();
      machine.profile = undefined;
    }
    await this.pool.close();
    const ran = [...this.costs.values()].filter(({ seconds }) => seconds > 0);
    this.options.onProfile?.(ran.sort((a, b) => b.seconds - a.seconds));
  }

  /** The seconds since the last lap, or the start. */
  lap(): number {
    const start = this.lapStart;
    this.lapStart = performance.now();
    return (this.lapStart - start) / 1000;
  }
}

/** For progress. The first `toLocaleString` of a process takes as long as a small problem. */
export function inThousands(count: number): string {
  return `${count}`.replace(/\B(?=(\d{3})+$)/g, ",");
}

/** As `map`, for so many items that the event loop must run meanwhile. It counts as no work of the engine's. */
export async function mapPausing<Item, Result>(
  { watch }: Engine,
  items: readonly Item[],
  convert: (item: Item, at: number) => Result,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(convert(item, results.length));
    if (results.length % ITEMS_PER_TURN === 0) await watch.pause();
  }
  return results;
}

interface FileProgress {
  readonly bytes: number;
  readonly totalBytes: number;
  readonly file: string;
}

/** Runs a public call, whose errors are `InputError`, `LimitError` or the signal's reason. */
export async function publicCall<Result>(options: Settings, work: (call: Call) => Promise<Result>): Promise<Result> {
  const call = new Call(options);
  try {
    return await work(call);
  } catch (thrown) {
    const error = asRefusal(thrown);
    throw error instanceof CapacityError ? new LimitError("memory", error.message) : error;
  } finally {
    await call.end();
  }
}
