import { type Message, message } from "./codec.js";
import { amount, checked, demand, index, list, map, oneOf, optional, variants } from "./shape.js";

/** What a search may choose from. */
export interface Choices {
  readonly verb: "rollback" | "localize";
  /** Every change of the update is in exactly one group, and a group flips whole. */
  readonly groups: readonly Group[];
  /** Groups that no answer may hold. */
  readonly excluded?: readonly number[];
  /** Groups that every answer holds. They count towards its cost. */
  readonly forced?: readonly number[];
  /** How many answers to give, cheapest first, none containing another. One by default. */
  readonly alternatives?: number;
}

export interface Group {
  /** Indexes into the update. */
  readonly changes: readonly number[];
  /** Positive and finite. */
  readonly cost: number;
}

/** A question as it travels. Clocks differ between threads, so it has the time that is left, and no deadline. */
export interface PosedQuestion extends Choices {
  readonly method: "exact" | "paper" | "ddmin";
  readonly seconds?: number;
}

/** Each answer lists groups, in ascending order, and has passed the engine's check. */
export type Outcome = { readonly tests: number } & (
  | {
      /** `minimum` says that `answers[0]` is proven cheapest. */
      readonly status: "minimum" | "verified";
      readonly answers: readonly (readonly number[])[];
      /** From the exact method: per answer and group of it, the goals that fail if that group alone is left out. */
      readonly accounts?: readonly (readonly (readonly number[])[])[];
      /** No answer costs less. */
      readonly lowerBound: number;
    }
  | {
      readonly status: "impossible";
      /** Indexes of goals that cannot hold together, though they can with any one left out. */
      readonly conflict: readonly number[];
      /** The deadline struck while the conflict was being shrunk: its goals conflict, but some may be spare. */
      readonly conflictUnshrunk?: true;
    }
  | {
      readonly status: "unknown";
      /** `stuck`: the method needs the far state to meet the goals, and it does not. */
      readonly reason: "time" | "stuck";
      readonly lowerBound: number;
    }
);

const question = map<PosedQuestion>({
  verb: oneOf("rollback", "localize"),
  method: oneOf("exact", "paper", "ddmin"),
  groups: list(map<Group>({ changes: list(index), cost: amount })),
  excluded: optional(list(index)),
  forced: optional(list(index)),
  alternatives: optional(index),
  seconds: optional(amount),
});

export const questionMessage: Message<PosedQuestion> = message(
  "question",
  checked(question, ({ groups, excluded = [], forced = [] }) => {
    demand(
      groups.every(({ cost }) => cost > 0 && Number.isFinite(cost)),
      "has a cost that is 0 or infinite",
    );
    demand(
      [...excluded, ...forced].every((group) => group < groups.length),
      "excludes or forces a group that it lacks",
    );
    const changes = groups.flatMap((group) => group.changes);
    demand(new Set(changes).size === changes.length, "has a change in two groups");
  }),
);

const found = map({
  answers: list(list(index)),
  accounts: optional(list(list(list(index)))),
  lowerBound: amount,
  tests: index,
});

export const answerMessage: Message<Outcome> = message(
  "answer",
  variants("status", () => ({
    minimum: found,
    verified: found,
    impossible: map({ conflict: list(index), conflictUnshrunk: optional(oneOf(true)), tests: index }),
    unknown: map({ reason: oneOf("time", "stuck"), lowerBound: amount, tests: index }),
  })),
);

/** How far a search has come. It needs no reply. */
export interface Headway {
  readonly tests: number;
  readonly lowerBound: number;
}

export const headwayMessage: Message<Headway> = message("headway", map<Headway>({ tests: index, lowerBound: amount }));
