import type { Method, Part } from "./measurements.js";
import type { Given } from "./problems/given.js";

/** What one batch measures, and how. */
export interface Settings extends Given {
  readonly out: string;
  /** For outputs and snapshots, which are deleted as soon as they are checked. */
  readonly scratch: string;
  /** A program that Soufflé compiled from the analysis, or a folder with one under each problem's name. */
  readonly souffle?: string;
  readonly souffleVersion?: string;
  readonly parts: readonly Part[];
  readonly methods: readonly Method[];
  readonly threads: number;
  /** Seconds, for one process and for one answer. */
  readonly timeout: number;
  readonly caseLimit: number;
  /** For `ddmin`, in place of `caseLimit`. */
  readonly baselineLimit?: number;
  /** The one case on which delta debugging really calls Soufflé. */
  readonly realDdmin?: { readonly problem: string; readonly faults: string };
  /** `index` counts from 1. */
  readonly shard: { readonly index: number; readonly count: number };
  /** For how long one worker lists proofs. */
  readonly listingSeconds: number;
  /** Of the parts that give a median. By default, each has its own number. */
  readonly repeats?: number;
  readonly redo: boolean;
  /** Of the synthetic workload. `size` is its number of modules at 1×. */
  readonly seed: number;
  readonly size: number;
}
