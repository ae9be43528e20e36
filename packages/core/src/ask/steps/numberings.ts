import type { Movers } from "@backout/evaluator/states";
import type { Nogood } from "@backout/protocol";
import { changesOf, indexGroups, type Mix, passes } from "@backout/repair";
import { Inquiry } from "../inquiry.js";
import { bySlice, type KeptSlices, NO_TIME, unlessLimited } from "./slice.js";
import { DONE, type Done, GRACE_MILLISECONDS, type Obstacle, type Step } from "./step.js";

const [FEWEST_CASES, MOST_CASES] = [12, 1024];
/** Of those, so many may take a slice of their own. */
const MOST_SLICES = 64;
/** An answer that fails under its own numbering rules out one mover. */
const MOST_REFUTATIONS = 16;

const TOO_MANY = "parts of the update number ord in too many ways";

/** The mixes that hold these groups. */
interface Case {
  readonly groups: Mix;
  readonly cost: number;
  /** Any change may renumber, so no slice speaks for more than one mix. */
  readonly isOpen: boolean;
}

/** What the slices of a case give under one numbering. */
interface Assumed {
  readonly ending: Done | Obstacle;
  readonly answers: readonly Mix[];
  readonly lowerBound: number;
}

/**
 * The exact method where the intended output depends on `ord`, which each mix numbers in its own way.
 *
 * It is a branch and bound. A case is searched on a slice under the numbering of its least mix. That settles all its mixes
 * but those that hold a mover, and each mover makes a new case. The lower bound is the least of all cases, of which those
 * that were not searched count with their own cost.
 */
export function acrossNumberings(inquiry: Inquiry, kept: KeptSlices): Step {
  return new Cases(inquiry).search(kept);
}

class Cases {
  /** The cheapest comes last. */
  private readonly pending: Case[] = [];
  private readonly seen = new Set<string>();
  /** Of the cases that have been taken. */
  private bound = Number.POSITIVE_INFINITY;
  private slicesLeft = MOST_SLICES;
  private readonly cheapest: number;
  private readonly affordable: number;

  constructor(private readonly inquiry: Inquiry) {
    const { question, search } = inquiry;
    this.cheapest = search.allowed.reduce((least, group) => Math.min(least, question.groups[group].cost), Infinity);
    this.affordable = inquiry.affordableTrials(FEWEST_CASES, MOST_CASES);
  }

  async *search(kept: KeptSlices): Step {
    const { inquiry, pending } = this;
    const { search, question, setting } = inquiry;
    const root = { groups: search.forced, cost: search.costOf([]), isOpen: false };
    const first = yield* this.assume(root, kept, [], question.alternatives);
    if (first.ending.kind !== "done") return first.ending;
    let told = DONE;
    pending.push(root);
    try {
      const movers = await this.moversOf(root);
      if (movers === undefined) pending[0] = { ...root, isOpen: true };
      else if (movers.isKeyRight) {
        // What a slice tells of an answer and its parts needs them to have its numbering, and a conflict needs every mix to.
        const moved =
          first.answers.length > 0 ? first.answers.flatMap((it) => movers.sets.filter(isWithin(it))) : movers.sets;
        if (moved.length === 0) told = first.ending;
        yield* this.settle(root, kept, first, movers.sets);
      }
      yield* this.takePending();
    } finally {
      search.prove(Math.min(this.bound, pending.at(-1)?.cost ?? Infinity));
    }

    if (search.lowerBound >= search.bestCost) return told;
    if (search.answers.length > 0) {
      if (!inquiry.isLate)
        setting.notes.push(`No minimum is proven, because ${TOO_MANY}. With --ord stable they have one numbering.`);
      return told;
    }
    // Unless the whole update is an answer, the other steps can only try its mixes one by one.
    const canTryAll = this.affordable === MOST_CASES || question.deadline !== undefined;
    return canTryAll || (yield* passes(search.allowed)) ? { kind: "opaque", reason: TOO_MANY } : DONE;
  }

  /** Searches a case under the numbering at hand, and then tries its answers under their own. */
  private async *assume(
    { groups }: Case,
    kept: KeptSlices,
    nogoods: readonly Nogood[],
    alternatives = 1,
  ): Step<Assumed> {
    const { setting, question, demands, posed } = this.inquiry;
    const own = new Inquiry(
      setting,
      { ...question, forced: groups, alternatives, onProgress: undefined },
      demands,
      posed,
      true,
    );
    const ending = await own.search.run(unlessLimited(own, bySlice(own, kept, nogoods)), GRACE_MILLISECONDS);
    const { answers, lowerBound } = own.search;
    this.inquiry.relevant ??= groups.length === this.inquiry.search.forced.length ? own.relevant : undefined;
    for (const answer of answers) yield answer;
    return {
      ending: ending ?? NO_TIME,
      answers,
      lowerBound,
    };
  }

  /** Stops once more cases are pending than it can afford, since the proof would then be out of reach. */
  private async *takePending(): Step<void> {
    const { inquiry, pending } = this;
    for (let left = Number(process.env.BACKOUT_ORD_CASES ?? this.affordable); ; left--) {
      const { bestCost } = inquiry.search;
      pending.splice(0, pending.findLastIndex(({ cost }) => cost >= bestCost) + 1);
      const next = pending.at(-1);
      if (next === undefined || pending.length > left || inquiry.isLate) return;
      // Where no larger mix can be cheaper than the best answer, one trial settles the case.
      if (next.isOpen || next.cost + this.cheapest >= bestCost) yield* this.byTrial(next);
      else if (this.slicesLeft-- > 0) yield* this.bySlice(next);
      else return;
    }
  }

  private async *byTrial(given: Case): Step<void> {
    const { search } = this.inquiry;
    if ((yield given.groups).kind === "unknown") this.bound = Math.min(this.bound, given.cost);
    this.branch(
      given,
      given.cost + this.cheapest < search.bestCost ? search.allowed.map((group) => [group]) : [],
      true,
    );
  }

  private async *bySlice(given: Case): Step<void> {
    const { inquiry } = this;
    const kept: KeptSlices = new Map();
    try {
      await inquiry.evaluator.assume({ ...inquiry.about, flipped: changesOf(inquiry.question, given.groups) });
      const first = yield* this.assume(given, kept, []);
      const movers = first.ending.kind === "done" ? await this.moversOf(given) : undefined;
      yield* movers?.isKeyRight ? this.settle(given, kept, first, movers.sets) : this.byTrial(given);
    } finally {
      await inquiry.evaluator.assume(inquiry.about);
    }
  }

  /** Searches the case's slice again, without the movers in its answer, until that answer is no better than the best. */
  private async *settle(given: Case, kept: KeptSlices, first: Assumed, movers: readonly Mix[]): Step<void> {
    const { search, question } = this.inquiry;
    const nogoods: Nogood[] = [];
    let found = first;
    for (let count = 0; count < MOST_REFUTATIONS && found.lowerBound < search.bestCost; count++) {
      const held = movers.filter(isWithin(found.answers[0] ?? []));
      if (held.length === 0) break;
      for (const mover of held) nogoods.push({ flipped: changesOf(question, mover), kept: [] });
      const next = yield* this.assume(given, kept, nogoods);
      if (next.ending.kind !== "done") break;
      found = next;
    }
    this.bound = Math.min(this.bound, found.lowerBound);
    this.branch(given, movers, false);
  }

  /** Replaces a pending case by those that have one of these sets too. */
  private branch(given: Case, sets: readonly Mix[], isOpen: boolean): void {
    const { pending, seen } = this;
    const { search } = this.inquiry;
    const { bestCost } = search;
    pending.pop();
    for (const set of sets) {
      const groups = [...new Set([...given.groups, ...set])].sort((a, b) => a - b);
      const cost = search.costOf(groups);
      if (groups.length > given.groups.length && cost < bestCost && seen.size < seen.add(groups.join()).size)
        pending.push({ groups, cost, isOpen });
    }
    pending.sort((a, b) => b.cost - a.cost);
  }

  /** As groups, and without those that no answer may hold. */
  private async moversOf({ groups }: Case): Promise<Movers | undefined> {
    const { question, evaluator, about } = this.inquiry;
    const { movers } = await evaluator.movers({ ...about, flipped: changesOf(question, groups) });
    if (movers === undefined) return undefined;
    const groupOf = indexGroups(question);
    const excluded = new Set(question.excluded);
    const sets = movers.sets.map((changes) => [...new Set(changes.map(groupOf))]);
    return { ...movers, sets: sets.filter((set) => !set.some((group) => excluded.has(group))) };
  }
}

function isWithin(answer: Mix): (set: Mix) => boolean {
  const held = new Set(answer);
  return (set) => set.every((group) => held.has(group));
}
