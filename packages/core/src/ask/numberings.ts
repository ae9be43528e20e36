import { type Dependence, moversOf, type PlainNumbering } from "@backout/ord/internal";
import type { Outcome } from "@backout/repair";
import { allowedGroups, changesOf, costOf, forcedGroups, indexGroups, rankAnswers } from "@backout/repair/internal";
import type { Finding, Obstacle } from "./finding.js";
import { Inquiry, isTimeUp } from "./inquiry.js";
import { Slices } from "./slices.js";
import { boundOf } from "./status.js";

/** A case can cost as much as an evaluation, so the larger the store is, the fewer are taken. */
const [FEWEST_CASES, MOST_CASES] = [12, 1024];
const MOST_TUPLES_TRIED = 2_000_000;
/** Of those, so many may take a slice of their own. */
const MOST_SLICES = 64;
/** An answer that fails under its own numbering rules out one mover. */
const MOST_REFUTATIONS = 16;

type Groups = readonly number[];
type BySlices = (inquiry: Inquiry) => Promise<Finding | Obstacle>;

/** The parts of the update that hold these groups. */
interface Case {
  readonly groups: Groups;
  readonly cost: number;
  /** Any change may renumber, so no slice speaks for more than one part. */
  readonly isOpen: boolean;
}

/**
 * The exact method where the intended output depends on `ord`, which each part of the update numbers in its own way.
 *
 * It is a branch and bound. A case is searched on a slice under the numbering of its least part. That settles all its parts
 * but those that hold a mover, and each mover makes a new case. The lower bound is the least of all cases, of which those
 * that were not searched count with their own cost.
 */
export async function acrossNumberings(inquiry: Inquiry, bySlices: BySlices): Promise<Finding | Obstacle> {
  const { dependence, subject } = inquiry;
  const first = await bySlices(inquiry);
  const { numbering } = subject.states;
  if (dependence === undefined || numbering === undefined || !("outcome" in first)) return first;
  return new Cases(inquiry, numbering, dependence, bySlices).search(first);
}

class Cases {
  private readonly answers: Groups[] = [];
  /** The cheapest comes last. */
  private readonly pending: Case[] = [];
  private readonly seen = new Set<string>();
  /** Of the cases that have been taken. */
  private bound = Number.POSITIVE_INFINITY;
  private slicesLeft = MOST_SLICES;
  private readonly allowed: Groups;
  private readonly cheapest: number;
  private readonly affordable: number;

  constructor(
    private readonly inquiry: Inquiry,
    private readonly numbering: PlainNumbering,
    private readonly dependence: Dependence,
    private readonly bySlices: BySlices,
  ) {
    const { question } = inquiry;
    this.allowed = allowedGroups(question);
    this.cheapest = this.allowed.reduce((least, group) => Math.min(least, question.groups[group].cost), Infinity);
    const trials = Math.ceil(MOST_TUPLES_TRIED / inquiry.subject.engine.watch.tuples());
    this.affordable = Math.max(FEWEST_CASES, Math.min(MOST_CASES, trials));
  }

  /** `first` is what the slices give under the numbering of the start. */
  async search(first: Finding): Promise<Finding | Obstacle> {
    const { inquiry, answers, pending } = this;
    const { question } = inquiry;
    const forced = forcedGroups(question);
    const root = { groups: forced, cost: costOf(question, forced), isOpen: false };
    let isFirstRight = false;
    pending.push(root);
    try {
      await this.take(answersOf(first));
      const movers = await this.moversOf(inquiry, forced);
      isFirstRight = movers?.isKeyRight === true && !answersOf(first).some((it) => movers.sets.some(isWithin(it)));
      if (movers?.sets.length === 0 && isFirstRight) return first;
      if (movers === undefined) pending[0] = { ...root, isOpen: true };
      else if (movers.isKeyRight) await this.settle(inquiry, root, first, movers.sets);
      await this.takePending();
    } catch (error) {
      if (!isTimeUp(error)) throw error;
    }

    const lowerBound = Math.min(this.bound, this.best, ...pending.slice(-1).map(({ cost }) => cost));
    const { tests } = first.outcome;
    if (lowerBound === Number.POSITIVE_INFINITY)
      return { method: "exact", outcome: { status: "impossible", conflict: [], tests } };
    inquiry.lowerBound = lowerBound;
    if (answers.length === 0) {
      // Unless the whole update is an answer, the other steps can only try its parts one by one.
      const canTryAll = this.affordable === MOST_CASES || question.deadline !== undefined;
      if (canTryAll || (await inquiry.tries(changesOf(question, [...forced, ...this.allowed]))))
        return { kind: "opaque", reason: "parts of the update number ord in too many ways" };
      return { method: "exact", outcome: { status: "unknown", reason: "stuck", lowerBound, tests } };
    }
    if (lowerBound < this.best && !inquiry.isLate) inquiry.notes.push(TOO_MANY);
    const ranked = rankAnswers(question, answers).slice(0, question.alternatives);
    // What the first slice tells about its answers, and about each of them without one group, needs its numbering to be right.
    if (isFirstRight && "answers" in first.outcome && ranked.join(";") === answersOf(first).join(";"))
      return { ...first, outcome: { ...first.outcome, status: "verified", lowerBound } };
    return { method: "exact", outcome: { status: "verified", answers: ranked, lowerBound, tests } };
  }

  private get best(): number {
    const { question } = this.inquiry;
    return this.answers.reduce((least, answer) => Math.min(least, costOf(question, answer)), Infinity);
  }

  /** Stops once more cases are pending than it can afford, since the proof would then be out of reach. */
  private async takePending(): Promise<void> {
    const { inquiry, pending } = this;
    for (let left = Number(process.env.BACKOUT_ORD_CASES ?? this.affordable); ; left--) {
      const { best } = this;
      pending.splice(0, pending.findLastIndex(({ cost }) => cost >= best) + 1);
      const next = pending.at(-1);
      if (next === undefined || pending.length > left || inquiry.isLate) return;
      // Where no larger part can be cheaper than the best answer, one trial settles the case.
      if (next.isOpen || next.cost + this.cheapest >= best) await this.byTrial(next);
      else if (this.slicesLeft-- > 0) await this.bySlice(next);
      else return;
    }
  }

  private async byTrial(given: Case): Promise<void> {
    const { inquiry } = this;
    const { unresolved } = inquiry;
    inquiry.watch();
    if (await inquiry.tries(changesOf(inquiry.question, given.groups))) this.answers.push(given.groups);
    if (inquiry.unresolved !== unresolved) this.bound = Math.min(this.bound, given.cost);
    this.branch(given, given.cost + this.cheapest < this.best ? this.allowed.map((group) => [group]) : [], true);
  }

  private async bySlice(given: Case): Promise<void> {
    const { subject, slices, question, start, demands, call } = this.inquiry;
    const narrowed = { ...question, forced: given.groups, alternatives: 1, onProgress: undefined };
    const own = new Inquiry(subject, new Slices(subject), narrowed, demands, call);
    slices.forgetBounds();
    await subject.states.assuming(start, changesOf(question, given.groups), this.dependence, async () => {
      const finding = await this.bySlices(own);
      const movers = "outcome" in finding ? await this.moversOf(own, given.groups) : undefined;
      if ("outcome" in finding) await this.take(answersOf(finding));
      if ("outcome" in finding && movers?.isKeyRight) await this.settle(own, given, finding, movers.sets);
      else await this.byTrial(given);
      this.inquiry.spentTests += own.spentTests + ("outcome" in finding ? finding.outcome.tests : 0);
    });
  }

  /** Searches the case's slice again, without the movers in its answer, until that answer is no better than the best. */
  private async settle(own: Inquiry, given: Case, first: Finding, movers: readonly Groups[]): Promise<void> {
    let finding = first;
    for (let count = 0; count < MOST_REFUTATIONS && boundOf(own.question, finding.outcome) < this.best; count++) {
      const [answer = []] = answersOf(finding);
      const held = movers.filter(isWithin(answer));
      if (held.length === 0) break;
      for (const mover of held) own.nogoods.push(new Map(changesOf(own.question, mover).map((it) => [it, true])));
      const next = await this.bySlices(own);
      if (!("outcome" in next)) break;
      finding = next;
      own.spentTests += next.outcome.tests;
      await this.take(answersOf(next));
    }
    this.bound = Math.min(this.bound, boundOf(own.question, finding.outcome));
    this.branch(given, movers, false);
  }

  /** Replaces a pending case by those that have one of these sets too. */
  private branch(given: Case, sets: readonly Groups[], isOpen: boolean): void {
    const { pending, seen, best } = this;
    pending.pop();
    for (const set of sets) {
      const groups = [...new Set([...given.groups, ...set])].sort((a, b) => a - b);
      const cost = costOf(this.inquiry.question, groups);
      if (groups.length > given.groups.length && cost < best && seen.size < seen.add(groups.join()).size)
        pending.push({ groups, cost, isOpen });
    }
    pending.sort((a, b) => b.cost - a.cost);
  }

  private async take(answers: readonly Groups[]): Promise<void> {
    this.answers.push(...(await this.inquiry.confirmed(answers)));
  }

  /** As groups, and without those that no answer may hold. */
  private async moversOf(
    own: Inquiry,
    groups: Groups,
  ): Promise<{ sets: readonly Groups[]; isKeyRight: boolean } | undefined> {
    const { question, slices, demands, start, subject } = own;
    own.watch();
    await slices.bound(demands, start);
    const key = subject.states.keyFor(start) ?? this.numbering.keys[start];
    const movers = moversOf(this.numbering, this.dependence, start, changesOf(question, groups), key);
    if (movers === undefined) return undefined;
    const groupOf = indexGroups(question);
    const excluded = new Set(question.excluded);
    const sets = movers.sets.map((changes) => [...new Set(changes.map(groupOf))]);
    return { ...movers, sets: sets.filter((set) => !set.some((group) => excluded.has(group))) };
  }
}

function answersOf({ outcome }: { readonly outcome: Outcome }): readonly Groups[] {
  return "answers" in outcome ? outcome.answers : [];
}

function isWithin(answer: Groups): (set: Groups) => boolean {
  const held = new Set(answer);
  return (set) => set.every((group) => held.has(group));
}

const TOO_MANY =
  "No minimum is proven, because parts of the update number ord in too many ways. With --ord stable they have one numbering.";
