import { type Nogood, type Proposal, secondsUntil } from "@backout/protocol";
import type { Outcome, Solver } from "../question.js";
import { changesOf, without } from "../search/groups.js";
import type { Search } from "../search/search.js";
import type { Mix, Model, Verdict } from "../search/space.js";

/** The share of the time left that is kept for judging the last proposal, unless trials have been slower. */
const SHARE_FOR_JUDGING = 0.05;
/** Each costs a trial and a search. */
const MOST_REFUTATIONS = 100;

/** Slices that every answer passes. So the cheapest mix that passes them is a lower bound, and a minimum if the judges pass it too. */
export interface Relaxation<Faults> {
  /** `slice` messages, as they stand. */
  slices(): readonly Uint8Array[];
  /**
   * Makes them fail a mix that has these faults, or gives nogoods that do. Without it, or where it gives nothing, the mix shows
   * that they are wrong.
   */
  refine?(mix: Mix, faults: Faults): Promise<readonly Nogood[] | undefined>;
  readonly nogoods?: readonly Nogood[];
  readonly mostRefutations?: number;
  /** For the solver, where it is before the search's. */
  readonly deadline?: number;
}

/** Gives the last proposal, whose mixes have all passed, or else why it has given up. */
export async function* bySlices<Faults>(
  search: Search<unknown, Faults>,
  solver: Solver,
  relaxation: Relaxation<Faults>,
): Model<Faults, Proposal | string> {
  const { space } = search;
  const { verb, forced, excluded, alternatives } = space;
  const { mostRefutations = MOST_REFUTATIONS, deadline = space.deadline } = relaxation;
  const groups = space.groups.map(({ changes, cost }) => ({ changes, cost }));
  const question = { method: "exact", verb, groups, forced, excluded, alternatives } as const;
  const nogoods = [...(relaxation.nogoods ?? [])];
  for (let refutations = 0; refutations <= mostRefutations; ) {
    const slices = relaxation.slices();
    const left = secondsUntil(deadline);
    const seconds = left && Math.max(0, left - Math.max(SHARE_FOR_JUDGING * left, (2 * search.slowest) / 1000));
    const takesEarlyAnswer = search.answers.length === 0;
    const proposal = await solver.solve({ ...question, slices, nogoods, seconds, takesEarlyAnswer });
    search.prove(proposal.lowerBound);
    // No judge can confirm that nothing passes, but one can refute slices that are wrong about the start.
    if (proposal.conflict && (yield []).kind === "passes") return REFUTED;

    const refuted = yield* firstRefuted<Faults>(proposal.mixes);
    if (refuted === undefined && !proposal.isEarly) return proposal;
    if (refuted === undefined) continue;
    const { mix, verdict } = refuted;
    refutations++;
    if (verdict.kind === "unknown") return verdict.reason;
    const learnt =
      verdict.kind === "broken"
        ? [nogoodAt(changesOf(space, mix), verdict.decidedBy ?? changesOf(space, groups.keys()))]
        : await relaxation.refine?.(mix, verdict.faults);
    if (learnt === undefined) {
      search.disprove();
      return REFUTED;
    }
    nogoods.push(...learnt);
  }
  return `${mostRefutations} candidate answers failed when they were evaluated`;
}

const REFUTED = "the slice does not agree with a plain run";

async function* firstRefuted<Faults>(
  mixes: readonly Mix[],
): Model<Faults, { mix: Mix; verdict: Exclude<Verdict<Faults>, { kind: "passes" }> } | undefined> {
  for (const mix of mixes) {
    const verdict = yield mix;
    if (verdict.kind !== "passes") return { mix, verdict };
  }
  return undefined;
}

/** Rules out what agrees with these flipped changes on the deciding ones. */
export function nogoodAt(flipped: readonly number[], deciding: readonly number[], goal?: number): Nogood {
  const kept = without(deciding, flipped);
  return { flipped: without(deciding, kept), kept, goal };
}

/** With what the proposal tells of its goals, as far as the outcome is the same. */
export function withGoals(outcome: Outcome, { mixes, accounts, conflict = [], conflictUnshrunk }: Proposal): Outcome {
  if (outcome.status === "impossible") return { ...outcome, conflict, ...(conflictUnshrunk && { conflictUnshrunk }) };
  if (outcome.status === "unknown") return { ...outcome, reason: "time" };
  const own = outcome.answers.map((answer) => accounts[mixes.findIndex((mix) => `${mix}` === `${answer}`)]);
  return own.every((it) => it !== undefined) ? { ...outcome, accounts: own } : outcome;
}
