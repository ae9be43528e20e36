/** What has to change for a tuple to hold, as a graph: a goal is reached by any of its ways, and a way needs all its goals. */
import type { Aggregate, Literal } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/facts";
import type { Change, TupleRef } from "@backout/protocol";
import type { Bindings, Match } from "../matches.js";
import type { Miss } from "./misses.js";
import type { Question } from "./patterns.js";

/** A tuple that matches, and does not hold yet, is to hold. */
export interface Make {
  readonly kind: "make";
  readonly pattern: TuplePattern;
}

/** A tuple is to hold no longer. */
export interface End {
  readonly kind: "end";
  readonly tuple: TupleRef;
}

/** A match of a body is to fail: a derivation, or a member of an aggregate. */
export interface Break extends Match {
  readonly kind: "break";
  readonly question: Question;
}

/** An aggregate is to give `target`, or without one anything but what it gives now. */
export interface Shift {
  readonly kind: "shift";
  readonly question: Question;
  readonly aggregate: Aggregate;
  readonly values: Bindings;
  readonly target: number | undefined;
}

export type Aim = Make | End | Break | Shift;

export interface Goal {
  readonly aim: Aim;
  /** Undefined until it has been looked into. */
  ways: readonly Way[] | undefined;
}

/** `Need` is an aim while the way is drafted, and then the one goal that has this aim. */
export interface Way<Need = Goal> {
  /** Each with the literal that it is about, if there is one. */
  readonly needs: readonly { readonly goal: Need; readonly literal?: Literal }[];
  /** For a way that is a change of the facts itself. */
  readonly change?: Change;
  /** In changes, beyond those of its goals. Infinite where no fact helps, and the way is only there to be shown. */
  readonly cost: number;
  readonly miss?: Miss;
}
