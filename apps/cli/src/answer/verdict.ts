import type { Answer, Compared, FaultList, LimitError, Problem } from "@backout/core";
import type { Finding, Patch } from "@backout/git";
import type { Disclosure } from "../disclose.js";
import type { WarningList } from "../output/warnings.js";

export type AnyAnswer = Finding["answer"];

/** All that a question came to. It has no finding if a limit struck outside the search. */
export type Verdict = Circumstances & (Finding | Partial<Record<keyof Finding, undefined>>);

interface Circumstances extends Disclosure {
  readonly limit?: LimitError;
  /** Undefined if a limit struck before both states existed. */
  readonly faults?: FaultList;
  readonly compared?: Compared;
  /** Under `--patch`, once there is an answer. */
  readonly patch?: Patch & { readonly file: string };
  readonly seconds: Problem["seconds"] & { readonly answer: number };
}

/** A verdict once all its warnings are in. */
export type Concluded = Verdict & { readonly warnings: WarningList };

export function isFound<Own extends Answer<unknown>>(answer?: Own): answer is Own & { status: "minimum" | "verified" } {
  return answer?.status === "minimum" || answer?.status === "verified";
}
