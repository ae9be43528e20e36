import type { Verdict } from "@backout/protocol";
import type { Question } from "../question.js";

export type { Verdict };

/** Some groups of a space, by their indexes. The forced ones count as among them. */
export type Mix = readonly number[];

/** What a search may choose from, and what comes of a choice. */
export interface Space<State> extends Question {
  /** The state with exactly these groups flipped. They are in ascending order. */
  apply(mix: Mix): State | Promise<State>;
  /** A finer space, whose groups are the pieces of these, as lines are of hunks. */
  split?(mix: Mix): Space<State>;
}

/** At the deadline it throws a `LimitError`. */
export type Judge<State, Faults> = (state: State, deadline: number | undefined) => Promise<Verdict<Faults>>;

/** Proposes each mix by `yield`, which gives it the verdict to learn from. One that holds a proof tells `Search.prove`. */
export type Model<Faults, Result = void> = AsyncGenerator<Mix, Result, Verdict<Faults>>;

/** For a model that needs no more of a verdict. */
export async function* passes(mix: Mix): Model<unknown, boolean> {
  return (yield mix).kind === "passes";
}
