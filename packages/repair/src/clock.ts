import { setImmediate } from "node:timers/promises";
import { LimitError } from "@backout/datalog/model";

const MILLISECONDS_BETWEEN_YIELDS = 25;
/** In nodes, premises or literals: some milliseconds. */
const WORK_BETWEEN_TICKS = 100_000;

/** The deadline and the signal of one question. */
export class Clock {
  /** All the work counted so far, in units of about one literal read. */
  spent = 0;
  private lastYield = performance.now();
  private work = 0;

  constructor(
    public deadline: number = Number.POSITIVE_INFINITY,
    readonly signal?: AbortSignal,
    private readonly checkLimits?: (next?: "highs") => void,
  ) {}

  get millisecondsLeft(): number {
    return this.deadline - performance.now();
  }

  /** Lets the event loop run now and then, since a signal cannot fire otherwise. Tells whether time is left. */
  async hasTime(): Promise<boolean> {
    if (performance.now() - this.lastYield > MILLISECONDS_BETWEEN_YIELDS) {
      await setImmediate();
      this.lastYield = performance.now();
      this.checkLimits?.();
    }
    this.signal?.throwIfAborted();
    return this.millisecondsLeft > 0;
  }

  /** For work that cannot wait for the event loop: throws if the signal has fired, or a limit other than time struck. */
  look(next?: "highs"): void {
    this.signal?.throwIfAborted();
    this.checkLimits?.(next);
  }

  /** Counts work that looks at the limits by itself. */
  spend(work: number): void {
    this.spent += work;
  }

  /** Counts the work of a long loop, and tells whether it should now await `tick` or `hasTime`. */
  isDueAfter(work: number): boolean {
    this.spent += work;
    this.work += work;
    if (this.work < WORK_BETWEEN_TICKS) return false;
    this.work = 0;
    return true;
  }

  /** Ends the work at the deadline with the error that an engine throws, so that one handler serves both. */
  async tick(): Promise<void> {
    if (!(await this.hasTime())) throw timeLimit();
  }
}

export function timeLimit(): LimitError {
  return new LimitError("time", "the time limit struck");
}

export function isTimeUp(error: unknown): boolean {
  return error instanceof LimitError && error.limit === "time";
}

/** The result of the work, or undefined if a time limit ends it. */
export async function unlessOutOfTime<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (error) {
    if (isTimeUp(error)) return undefined;
    throw error;
  }
}
