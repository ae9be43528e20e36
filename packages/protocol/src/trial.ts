import type { LimitError } from "@backout/datalog/model";
import { type Message, message } from "./codec.js";
import { flag, index, list, map, oneOf, optional, type Shape, text } from "./shape.js";
import { type TupleRef, tupleRef } from "./update.js";

/** Asks the engine to flip exactly these changes from the end at which the search starts. A `Result` comes back. */
export interface Trial {
  readonly flipped: readonly number[];
  /** The paper's method needs the `mistakes`, and goes on to ask for proofs in this state. */
  readonly wantsMistakes?: boolean;
}

export interface Result {
  /** Whether every goal holds. */
  readonly passes: boolean;
  readonly mistakes?: Mistakes;
}

/** What a judge says of a state. */
export type Verdict<Faults> =
  | { readonly kind: "passes" }
  | { readonly kind: "fails"; readonly faults: Faults }
  /** It does not build, or a plain run stops on it. So does any state that agrees with it on the changes `decidedBy`. */
  | { readonly kind: "broken"; readonly reason: string; readonly decidedBy?: readonly number[] }
  /** It was given up, and no proof may rest on it. */
  | { readonly kind: "unknown"; readonly reason: string; readonly limit?: LimitError["limit"] };

/** What a state gets wrong. The far state is the end of the update that the search moves towards. */
export interface Mistakes {
  /** They hold now and not in the far state. */
  readonly unwanted: TupleRef[];
  /** They hold in the far state and not now. */
  readonly missing: TupleRef[];
  /** How many broken goals the far state breaks too. No proof tree says anything about those. */
  readonly stuck: number;
}

/** Asks for `all` derivations in the state of the last trial, or `one` of each tuple in the far state. A graph comes back. */
export interface ProofRequest {
  readonly proofs: "all" | "one";
  readonly tuples: readonly TupleRef[];
}

/** Comes back in place of either reply where the engine has met a limit. */
export interface LimitReport {
  readonly limit: LimitError["limit"];
  readonly message: string;
}

export const trialMessage: Message<Trial> = message(
  "trial",
  map<Trial>({ flipped: list(index), wantsMistakes: optional(flag) }),
);

const mistakes = map<Mistakes>({ unwanted: list(tupleRef), missing: list(tupleRef), stuck: index });
export const resultMessage: Message<Result> = message(
  "result",
  map<Result>({ passes: flag, mistakes: optional(mistakes) }),
);

export const proofRequestMessage: Message<ProofRequest> = message(
  "proof-request",
  map<ProofRequest>({ proofs: oneOf("all", "one"), tuples: list(tupleRef) }),
);

export const limitMessage: Message<LimitReport> = message(
  "limit",
  map<LimitReport>({ limit: text as Shape<LimitReport["limit"]>, message: text }),
);
