import type { Position } from "@backout/datalog/model";
import type { Place, Value } from "@backout/facts";

export interface ProofOptions {
  /** Also proves what the update did not touch, and lists every member of an aggregate. */
  readonly full?: boolean;
  /** How many rules deep to go. By default, down to the facts. */
  readonly depth?: number;
  /** Gives a lowest proof even where that costs as much as evaluating again. See `mayNotBeLowest`. */
  readonly lowest?: boolean;
  /** Gives the proofs in which no tuple stands below itself, in place of one lowest proof. */
  readonly all?: boolean;
  /** The most roots to give: proofs for `all`, or tuples that match a `_`. 10 by default, and 5 for suggestions. */
  readonly limit?: number;
  /** For a tuple that never held: the most steps, each about one query, to spend on what it lacks. 100,000 by default. */
  readonly budget?: number;
  /**
   * With `all`, takes the proofs a batch at a time, so that memory stays bounded. The result then has only the last batch.
   * `false` ends the listing.
   */
  readonly onProofs?: (batch: Explanation) => boolean | Promise<boolean>;
  /** With `all`, in place of `onProofs`: turns the batches into text, on the workers once there are many. The result then has no proof. */
  readonly printer?: ProofPrinter;
}

export interface ProofPrinter {
  /** Its default export is a `PrintBatch`. */
  readonly module: URL;
  /** Goes to that function. Like the summary that it returns, it must be something that can be posted to a thread. */
  readonly settings?: unknown;
  /**
   * Takes each batch's text as UTF-8, in order, and is awaited. The bytes are written over afterwards. `false` ends
   * the listing. A batch's `rules` start with those of the batch before.
   */
  write(text: Uint8Array, summary: never, rules: Explanation["rules"]): unknown;
}

/** Yields the text of a batch in pieces, and may return a summary. */
export type PrintBatch = (batch: Explanation, place: BatchPlace, settings: never) => Iterator<string, unknown>;

export interface BatchPlace {
  readonly proofsBefore: number;
  /**
   * For numbering things through all batches: takes so many numbers, and gives how many the earlier batches have taken.
   * The next batch waits for that, so call it early. It can be called once.
   */
  reserve(count: number): number;
}

/** Why tuples hold, vanished or never held. Nodes name each other by index, so a subproof is there once. */
export interface Explanation {
  readonly roots: readonly number[];
  /** There are more roots than the limit allows. */
  readonly hasMore: boolean;
  readonly nodes: readonly ExplanationNode[];
  readonly rules: readonly { readonly text: string; readonly position: Position }[];
  /** For a tuple that never held: changes of the facts after the update that its nearest misses lead to, fewest first. */
  readonly suggestions?: readonly FactSuggestion[];
  /** For such a tuple: whether the budget, or the time limit, left some of the search undone. */
  readonly ranOut?: boolean;
  /** For such a tuple: its symbols that nothing has. If one looks like a typo, there is no search without `full`. */
  readonly unknownSymbols?: readonly UnknownSymbol[];
}

/** A symbol that is in no rule, and in no relation that was evaluated. */
export interface UnknownSymbol {
  readonly symbol: string;
  /** Up to three that may have been meant. */
  readonly nearest: readonly string[];
}

export interface FactSuggestion {
  readonly changes: readonly {
    readonly op: "insert" | "remove";
    readonly relation: string;
    readonly values: readonly Value[];
    /** Of a fact to remove. */
    readonly position?: Place;
  }[];
  /** The tuple held when these were applied. If not, this is the only suggestion, and no more than a start. */
  readonly isVerified: boolean;
}

export interface ExplanationNode {
  /**
   * What the node is, and so what its children are.
   * - `tuple`: the literals of `rule`, in source order. For a tuple that never held, its attempts. For an atom at which
   *   an attempt fails, a tuple that matched it before the update, if there is one. For a tuple that stands in the way and
   *   has several derivations, itself once for each.
   * - `negation`: the tuples that make it fail in one of the states, or the missing tuple that would.
   * - `aggregate`: the tuples of its members; if its result changed, those that changed. Then the attempts at one more.
   * - `constraint`: none.
   * - `rule`, a rule that the update inserted or removed: none. If it is one version of an edited rule, the other: as an
   *   `attempt` in the other state, or as a `rule` where there is nothing to try.
   * - `attempt`, a rule that could derive the tuple above: the literals that match, and last those that fail. Below a `rule`,
   *   only those that the proof does not have.
   * - `rival`, why a tuple does not hold though a rule derives it: the tuple that subsumes it or was chosen instead. This
   *   is the only kind that can lead back to a node above it.
   */
  readonly kind: "tuple" | "negation" | "aggregate" | "constraint" | "rule" | "attempt" | "rival";
  /** On one line, with values in place of the variables that have one. */
  readonly text: string;
  /** Whether it holds in each state. The update inserted what holds only after it, and removed what holds only before. */
  readonly before: boolean;
  readonly after: boolean;
  readonly children: readonly number[];
  /** An index into `rules`. */
  readonly rule?: number;
  /** The tuple is given, by the input or by the program's text. */
  readonly isFact?: true;
  /** The node is this change itself: an index into `Problem.changes`. */
  readonly change?: number;
  /** Where a changed fact is written. */
  readonly position?: Place;
  /** For an attempt: how many of its last children fail, if not one. With 0, an edit makes no difference to this step. */
  readonly failures?: number;
  /**
   * Why its children are left out: the update did not touch it, or it lies at the limit of depth. Below a tuple that never
   * held also: it is `far` from the nearest misses, the `budget` ran out before it, or it stands above itself in a `cycle`.
   */
  readonly folded?: "untouched" | "depth" | "far" | "budget" | "cycle";
  /** On a root: its proof is true, but it was too dear to show that none is lower. */
  readonly mayNotBeLowest?: true;
  /** How many more tuples belong among its children. */
  readonly omitted?: number;
  /** What else a reader should know, such as an aggregate's result in the other state. */
  readonly note?: string;
}
