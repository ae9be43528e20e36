import { setImmediate } from "node:timers/promises";
import { formatPosition, LimitError, type Position, type Program, type Stratum } from "@backout/datalog/model";
import { CapacityError, type Store } from "@backout/store";
import { asRefusal, defaultMemoryLimit, overMemory, requireAddressSpace } from "@backout/store/memory";
import { MAX_ROUNDS } from "../ranks.js";
import type { Pausable } from "./pausable.js";

export interface Limits {
  /** Rows in the store, over all relations and states. */
  readonly maxTuples?: number;
  /** @internal Of all the symbols in the store. */
  readonly maxSymbolBytes?: number;
  /** Resident bytes of the process. By default, 85% of the machine's memory or the container's. */
  readonly maxMemory?: number;
  /** Rounds of one recursion. By default, ten million. */
  readonly maxRounds?: number;
  /** On the clock of `performance.now()`. */
  readonly deadline?: number;
}

export interface Progress {
  /** Counts from 0, among all the program's strata. */
  readonly stratum: number;
  readonly round: number;
  readonly tuples: number;
  /** The relation of this stratum that has grown most. */
  readonly relation: string;
  /** Where the rule is that was last started. */
  readonly rule?: Position;
}

/** Work has passed `Watch.budget`. Whoever set that catches this. */
export class OverBudget extends Error {}

const DEFAULT_MAX_ROUNDS = 10_000_000;
/** What work on probation gets beyond its share. Bounds are taken once, and have every value of an aggregate. */
const SPARE = {
  trial: { tuples: 200_000, rounds: 2_000 },
  bounds: { tuples: 2_000_000, rounds: 10_000 },
};
/** A mix can join what neither state does into one long chain. It gets a round for each tuple, up to so many. */
const MOST_CHAINED = 100_000;
/** It can also join two large relations of which each state has only one. It gets 100 tuples for each, up to so many. */
const MOST_SPARE_TUPLES = 5_000_000;
/** Work, in rows, between two looks at the clock. */
const TICKS = 20_000;
const ROUND_TICKS = 50;
const PAUSE_MS = 50;
/** No work fills memory faster. So the nearer the limit is, the sooner it is looked at again. */
const MOST_BYTES_PER_MS = 8 << 20;

/** Stops work that has outgrown a limit, reports progress, and lets the event loop run now and then. */
export class Watch {
  limits: Limits = {};
  signal: AbortSignal | undefined;
  onProgress: ((progress: Progress) => void) | undefined;
  /** The caller should `await pause()`. */
  isPauseDue = false;
  /** The rule whose join was last started. */
  rule: Position | undefined = undefined;
  /** As in "explaining p(1)". A limit then names this, since no rule is to blame. */
  task: string | undefined = undefined;
  /** The value of `work` at which `OverBudget` is thrown. */
  budget = Number.POSITIVE_INFINITY;
  private awaited: Promise<void> | undefined = undefined;
  private workBeforeTicks = 0;
  private sparedUntil = 0;
  /** The most rounds of any recursion that has ended. */
  private mostRounds = 0;
  /** The rows that work on probation has added. They earn later work no larger share. */
  private mixedTuples = 0;
  private deadRows = 0;
  private ticks = TICKS;
  private lastLook = performance.now();
  private nextMemoryLook = 0;
  private stratum: Stratum | undefined;
  private sizes: number[] = [];
  private rounds = 0;

  constructor(
    private readonly program: Program,
    private readonly store: Store,
  ) {}

  enter(stratum: Stratum): void {
    this.stratum = stratum;
    this.rule = undefined;
    this.mostRounds = Math.max(this.mostRounds, this.rounds);
    this.sizes = stratum.relations.map((id) => this.store.relations[id].size);
    this.rounds = 0;
  }

  /**
   * Does work on a mix of facts that no user has given, and that may never end. It gets limits in proportion to the
   * states that have been evaluated, so that it fails soon, and `spareRounds` more.
   */
  async onProbation<Result>(
    kind: keyof typeof SPARE,
    spareRounds: number,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const { limits } = this;
    const { maxTuples = Number.POSITIVE_INFINITY, maxRounds = DEFAULT_MAX_ROUNDS } = limits;
    const tuples = this.tuples();
    const given = tuples - this.mixedTuples;
    const rounds = 10 * Math.max(this.mostRounds, this.rounds) + Math.min(given, MOST_CHAINED) + spareRounds;
    this.limits = {
      ...limits,
      maxTuples: Math.min(
        maxTuples,
        tuples + 2 * given + Math.min(SPARE[kind].tuples + 100 * given, MOST_SPARE_TUPLES),
      ),
      maxRounds: Math.min(maxRounds, rounds + SPARE[kind].rounds),
    };
    try {
      return await work();
    } finally {
      this.limits = limits;
      this.mixedTuples += this.tuples() - tuples;
    }
  }

  restartRounds(): void {
    this.rounds = 0;
  }

  round(): void {
    const maxRounds = Math.min(this.limits.maxRounds ?? DEFAULT_MAX_ROUNDS, MAX_ROUNDS);
    if (++this.rounds > maxRounds) this.stopRecursion(maxRounds);
    this.tick(ROUND_TICKS);
  }

  stopRecursion(rounds: number): never {
    this.stop("rounds", `a recursion has not ended after ${figure(rounds)} rounds`);
  }

  /** All that has been counted by `tick`. */
  get work(): number {
    return this.workBeforeTicks + TICKS - this.ticks;
  }

  /** Counts work, in rows, and tells whether a pause is due. */
  tick(work: number): boolean {
    this.ticks -= work;
    if (this.ticks <= 0) this.checkAll();
    return this.isPauseDue;
  }

  /** As `check`, and the budget too. */
  checkAll(): void {
    this.check();
    if (this.workBeforeTicks > this.budget && this.workBeforeTicks >= this.sparedUntil) throw new OverBudget();
  }

  /** For so much more work, neither the budget nor the number of tuples stops anything. The ticks count from here. */
  spare(work: number): void {
    this.workBeforeTicks = this.work;
    this.ticks = TICKS;
    this.sparedUntil = this.workBeforeTicks + work;
  }

  /** Does the work, and pauses wherever it yields. An abort is thrown into it there, so that it can clean up. */
  async pace<Result>(work: Pausable<Result>): Promise<Result> {
    let step = work.next();
    while (!step.done) {
      step = await this.pause().then(
        () => work.next(),
        (reason: unknown) => work.throw(reason),
      );
    }
    return step.value;
  }

  /** Asks for a pause that lasts until the promise has resolved. Work that takes many turns of the event loop would get one a pause. */
  pauseFor(promise: Promise<void>): void {
    this.awaited = promise;
    this.isPauseDue = true;
  }

  async pause(): Promise<void> {
    this.isPauseDue = false;
    await this.awaited;
    await setImmediate();
    this.signal?.throwIfAborted();
  }

  check(): void {
    const { maxTuples, maxSymbolBytes = Number.POSITIVE_INFINITY } = this.limits;
    this.workBeforeTicks = this.work;
    this.ticks = TICKS;
    this.signal?.throwIfAborted();
    if (maxTuples !== undefined && this.workBeforeTicks >= this.sparedUntil && this.tuples() > maxTuples) {
      this.stop("tuples", `there are more than ${figure(maxTuples)} tuples`);
    }
    if (this.symbolBytes() > maxSymbolBytes)
      this.stop("memory", `the symbols take more than ${figure(maxSymbolBytes / 2 ** 20)} MiB`);
    this.look();
  }

  /** The part of `check` that goes by the clock, and counts nothing. Tells whether a pause is due. */
  look(): boolean {
    const { deadline } = this.limits;
    this.signal?.throwIfAborted();
    const now = performance.now();
    if (deadline !== undefined && now > deadline) this.stop("time", "the time limit has passed");
    if (now - this.lastLook < PAUSE_MS) {
      if (now > this.nextMemoryLook) this.checkMemory();
      return this.isPauseDue;
    }
    this.lastLook = now;
    this.isPauseDue = true;
    this.checkMemory();
    if (this.stratum && this.onProgress) {
      const stratum = this.program.strata.indexOf(this.stratum);
      this.onProgress({
        stratum,
        round: this.rounds,
        tuples: this.tuples(),
        relation: this.grown()?.name ?? "",
        rule: this.rule,
      });
    }
    return true;
  }

  checkMemory(): void {
    const allowed = this.limits.maxMemory ?? defaultMemoryLimit();
    const room = allowed - process.memoryUsage.rss();
    if (room < 0) this.stop("memory", overMemory(allowed, "is"));
    this.nextMemoryLook = performance.now() + 1 + room / MOST_BYTES_PER_MS;
    requireAddressSpace(0);
  }

  symbolBytes(): number {
    const { starts, size } = this.store.symbols;
    return starts[size] >>> 0;
  }

  tuples(): number {
    return this.store.relations.reduce((sum, relation) => sum + relation.size, -this.deadRows);
  }

  /** Only so many of the store's rows are in a state. The others count for no limit from now on, and this gives their number. */
  countOnly(liveRows: number): number {
    this.mixedTuples = 0;
    this.deadRows += this.tuples() - liveRows;
    return this.deadRows;
  }

  /** Throws the error: as a `LimitError` if it says that the store is full. */
  rethrow(thrown: unknown): never {
    const error = asRefusal(thrown);
    if (error instanceof CapacityError) this.stop("memory", error.message);
    throw error;
  }

  /** Throws, and names the relation that grew. */
  stop(limit: LimitError["limit"], what: string): never {
    const grown = this.grown();
    this.rounds = 0;
    if (this.task !== undefined) throw new LimitError(limit, `${what} while ${this.task}`);
    const growth = grown && grown.growth > 0 ? `: ${grown.name} has grown to ${figure(grown.size)} tuples` : "";
    throw new LimitError(limit, what + growth + (this.rule ? `, in the rule at ${formatPosition(this.rule)}` : ""));
  }

  private grown(): { name: string; size: number; growth: number } | undefined {
    const growths = (this.stratum?.relations ?? []).map((id, at) => {
      const { size } = this.store.relations[id];
      return { name: this.program.relations[id].name, size, growth: size - this.sizes[at] };
    });
    return growths.length === 0 ? undefined : growths.reduce((most, next) => (next.growth > most.growth ? next : most));
  }
}

function figure(count: number): string {
  return Math.round(count).toLocaleString("en-US");
}
