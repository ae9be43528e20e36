import type { Answer, Compared, FaultList, LimitError, Problem, Taken } from "@backout/core";
import type { Patch, SourceAnswer } from "@backout/git/internal";
import type { WarningList } from "../output/warnings.js";

/** All that a question came to, even if a limit struck before it could be asked. */
export interface Verdict {
  /** Undefined if a limit struck outside the search. */
  readonly answer?: Answer;
  readonly limit?: LimitError;
  /** Undefined if a limit struck before both states existed. */
  readonly faults?: FaultList;
  readonly compared?: Compared;
  /** Under `--patch`, once there is an answer. */
  readonly patch?: Patch & { readonly file: string };
  readonly changeCount: number;
  readonly seconds: Problem["seconds"] & { readonly answer: number };
}

/** A verdict once all its warnings are in. */
export interface Concluded extends Verdict {
  readonly warnings: WarningList;
}

export function isFound(answer: Answer | undefined): answer is Answer & { status: "minimum" | "verified" } {
  return answer?.status === "minimum" || answer?.status === "verified";
}

/** Under `--extract`, the changes of an answer are hunks, files or commits. */
export function isInSource(answer: Taken | undefined): answer is SourceAnswer {
  return answer !== undefined && "source" in answer;
}
