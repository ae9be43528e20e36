import type { Answer } from "@backout/core";
import type { Environment } from "./environment.js";

export const METHODS = ["exact", "paper", "ddmin"] as const;
export type Method = (typeof METHODS)[number];

/** In the order in which they are run. */
export const PROBLEM_PARTS = [
  "souffle",
  "run",
  "cold",
  "cases",
  "alone",
  "explain",
  "proofs",
  "snapshot",
  "real-ddmin",
] as const;
export const GENERAL_PARTS = ["graph", "paths", "scaling", "example"] as const;
export type ProblemPart = (typeof PROBLEM_PARTS)[number];
export type GeneralPart = (typeof GENERAL_PARTS)[number];
export type Part = ProblemPart | GeneralPart;

/** Of a whole process, from start to exit. */
export interface Usage {
  readonly seconds: number;
  /** Null where the system does not tell. */
  readonly peakBytes: number | null;
}

export interface Opening {
  readonly load: number;
  readonly evaluate: number;
  readonly update: number;
}

/** Whether there was an `expected.json` to check against. A mismatch is a failure, and leaves no result. */
export interface Checked {
  readonly isChecked: boolean;
}

/** Parts of an answer's time. `solve` is what the others leave. */
export type Phases = Readonly<Record<"bounds" | "graph" | "verify" | "solve", number>>;

/** One method's rollback for one fault set. */
export interface Attempt extends Pick<Answer, "status" | "tests" | "seconds"> {
  readonly faults: string;
  readonly method: Method;
  /** Another method, where the one asked for fell back on it. */
  readonly answeredBy: Method;
  readonly size: number;
  readonly isCutOff: boolean;
  readonly phases: Phases;
}

export interface Evaluated extends Usage {
  readonly tuples: number;
}

/** A listing of proofs. `seconds` runs from its first batch to its last, and `graphSeconds` is the time before. */
export interface ProofRun {
  readonly tuple: string;
  readonly batches: number;
  readonly proofs: number;
  readonly bytes: number;
  /** Of the last batch's text. Empty if the proofs ran out. */
  readonly lastSha256: string;
  readonly graphSeconds: number;
  readonly seconds: number;
  /** The part of `seconds` in which the calling thread was not idle. */
  readonly callerSeconds: number;
}

export interface SavedAndOpened extends Checked {
  readonly bytes: number;
  readonly saving: { readonly load: number; readonly evaluate: number; readonly write: number };
  readonly opening: Opening;
}

export interface Results {
  readonly souffle: Usage & Checked;
  readonly run: Usage & Checked;
  readonly cold: Usage & {
    readonly faults: string;
    readonly size: number;
    readonly phases: Opening & { readonly answer: number };
  };
  readonly cases: Checked & {
    readonly opening: Opening;
    readonly peakBytes: number;
    readonly attempts: readonly Attempt[];
    /** The part of the evaluation that the calling thread did not share. Measurements of earlier commits lack it. */
    readonly serialSeconds?: number;
  };
  /** On one thread. */
  readonly alone: Checked & { readonly opening: Opening };
  readonly explain: {
    readonly opening: Opening;
    readonly tuple: string;
    readonly seconds: number;
    /** Whether the proof was shown to be a lowest one. */
    readonly isLowest: boolean;
  };
  /** By one worker and by two. */
  readonly proofs: { readonly one: ProofRun; readonly two: ProofRun };
  readonly paths: Results["proofs"];
  /** Measurements that were saved by earlier commits have no `compressed`. */
  readonly snapshot: SavedAndOpened & { readonly compressed?: SavedAndOpened };
  readonly "real-ddmin": {
    readonly faults: string;
    readonly tests: number;
    readonly size: number;
    readonly seconds: number;
  };
  /** `seconds` has the median for no worker, one and two. */
  readonly graph: {
    readonly nodes: number;
    readonly edges: number;
    readonly seconds: readonly number[];
    /** Of a second build, on the workers that the first has started. */
    readonly secondsAgain: readonly number[];
  };
  /** `empty` is a run on no facts. */
  readonly scaling: { readonly empty: Evaluated; readonly small: Evaluated; readonly large: Evaluated };
  readonly example: { readonly seconds: readonly number[] };
}

/** What one part gave, as its file holds it. A part that failed midway may have a result too. */
export interface Measurement<P extends Part = Part> {
  /** The problem's name, or `GENERAL`. */
  readonly subject: string;
  readonly part: P;
  readonly isSynthetic: boolean;
  /** What must be the same for a later batch to keep this measurement. */
  readonly conditions: { readonly threads: number } & Readonly<Record<string, unknown>>;
  readonly environment: Environment;
  readonly startedAt: string;
  readonly result?: Results[P];
  readonly failure?: string;
}

export const GENERAL = "(general)";

export function resultOf<P extends Part>(
  all: readonly Measurement[],
  subject: string,
  part: P,
): Results[P] | undefined {
  return all.find((it) => it.subject === subject && it.part === part)?.result as Results[P] | undefined;
}
