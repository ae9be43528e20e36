import { EvaluationError, type RelationId } from "@backout/datalog/model";
import { type Relation, State } from "@backout/store";
import type { IntList } from "@backout/store/memory";
import type { Checks } from "../check/checks.js";
import { DONE, type Pausable } from "../limits/pausable.js";
import { OverBudget } from "../limits/watch.js";
import type { Machine } from "../machine.js";
import { MAX_ROUNDS, RANK_STEP } from "../ranks.js";
import { Agenda, NO_HEIGHT, type Unfounded } from "./agenda.js";
import { Anchoring } from "./anchoring.js";
import { Election } from "./election.js";
import { Firing } from "./firing.js";
import type { Bucket } from "./rank-queue.js";
import type { Transition } from "./transition.js";
import type { Triggers } from "./triggers.js";

/** Rows of a stratum that are known beforehand to go. In a transition that removes nothing, they are known to come. */
export type Foregone = ReadonlyMap<RelationId, IntList>;

const NONE_FOREGONE: Foregone = new Map();

/**
 * Maintains strata across a transition, one after another.
 *
 * The invariant: a row that holds or is queued, and is no suspect, has a derivation from rows that hold and, within the
 * stratum, have lower ranks. Equal ranks do not count: a cycle would support itself. A row that loses such a derivation
 * becomes a suspect, and a row that gains one is queued.
 *
 * Both kinds are visited in one sweep, in order of rank, so all below the sweep is final. A suspect with no other
 * derivation is removed, and queued again at the next height that it may have. If it is back before the sweep reaches the
 * rows that rest on it, they stay: only rows whose state or rank changes are written.
 *
 * If it is back later, removals run ahead of the sweep and rows come back behind it. With least ranks both move one round
 * at a time, so all that rests on the row is rewritten. With founded ones, rows come back in the gaps between rounds, and
 * soon catch up.
 */
export class Pass {
  protected readonly firing: Firing;
  protected readonly agenda: Agenda;
  private readonly relations: readonly Relation[];
  private hasRegrown = false;
  /** Those of the stratum that is being maintained, where the transition leads to a real state. */
  checks: Checks | undefined = undefined;

  /** `facts` is, per relation, how many of its first rows are facts of the program. */
  constructor(
    protected readonly machine: Machine,
    private readonly facts: readonly number[],
    protected readonly transition: Transition,
  ) {
    this.firing = new Firing(machine, transition, transition.ranks !== "least");
    this.relations = machine.store.relations;
    this.agenda = new Agenda(this.relations, facts, transition);
  }

  /** Gives up, and tells so, once it has removed more than `patience` rows. The stratum is then left half done. */
  maintain(
    triggers: Triggers,
    patience: number = Number.POSITIVE_INFINITY,
    foregone: Foregone = NONE_FOREGONE,
  ): Promise<boolean> {
    return this.machine.watch.pace(this.sweepStratum(triggers, patience, foregone));
  }

  /** Brings `Engine.leastBelow` up to date for the relations of the stratum that was last maintained. */
  narrow(leastBelow: Map<RelationId, number>, relations: readonly RelationId[]): void {
    const own = this.agenda.leastBelow;
    for (const id of relations) {
      if (this.hasRegrown) leastBelow.delete(id);
      if (own < (leastBelow.get(id) ?? Number.POSITIVE_INFINITY)) leastBelow.set(id, own);
    }
  }

  private *sweepStratum(triggers: Triggers, patience: number, foregone: Foregone): Pausable<boolean> {
    const { agenda, firing } = this;
    const { ranks, from, to } = this.transition;
    const { watch } = this.machine;
    this.hasRegrown = false;
    const anchorings = triggers.equivalences.map(
      (ids) => new Anchoring(this.relations, ids, from.positive, to.positive),
    );
    agenda.anchorings = new Map(anchorings.map((it) => [it.ids.classes, it]));
    agenda.elections = new Map(
      triggers.nominations.map(({ head }) => [head, new Election(this.relations[head], from.positive, to.positive)]),
    );
    agenda.restart(triggers.isRanked && ranks !== "ignored");
    const { budget } = watch;
    // What only inserts finds each instance about once, as an evaluation does.
    const allowed = ranks === "ignored" ? Number.POSITIVE_INFINITY : this.allowedWork(triggers);
    if (allowed === 0) return yield* this.regrow(triggers);
    watch.budget = Math.min(budget, watch.work + allowed);
    try {
      if (ranks === "ignored") {
        for (const [id, rows] of foregone) for (const row of rows.view()) agenda.enqueue(id, row, 1);
        for (const it of anchorings) yield* firing.onLinks(triggers, it.ids, it.leadBetweenBounds(), agenda.propose);
        for (const election of agenda.elections.values()) election.openBetweenBounds();
        yield* firing.onAll(triggers.nominations, agenda.propose);
      } else yield* this.removeForegone(triggers, foregone);
      yield* firing.onChanges(triggers, ranks === "ignored" ? undefined : agenda.suspect, agenda.propose, this.checks);
      if (yield* this.visitQueue(triggers, patience)) {
        watch.budget = budget;
        return ranks === "ignored" || (yield* this.anchor(triggers));
      }
    } catch (error) {
      // Within a recursion, an instance that fails may rest on a row that is yet to go. While it regrows, none does.
      const isInDoubt = error instanceof EvaluationError && triggers.isRanked;
      if (!isInDoubt && (!(error instanceof OverBudget) || watch.work > budget)) throw error;
    } finally {
      watch.budget = budget;
    }
    return agenda.removals <= patience && (yield* this.regrow(triggers));
  }

  /** What to spend on a stratum before deriving it anew. The more of what it reads has changed, the less is likely to pay. */
  private allowedWork({ reads, work }: Triggers): number {
    const { workShare, spareWork, mostChanged } = this.machine.thresholds;
    let [changed, rows] = [0, 0];
    for (const id of reads) {
      const delta = this.transition.positive.get(id);
      changed += delta ? delta.gained.length + delta.lost.length : 0;
      rows += this.relations[id].size;
    }
    const left = 1 - changed / (mostChanged * rows + spareWork + 1);
    return left > 0 ? left * workShare * work + spareWork : 0;
  }

  /** All at once, whatever their ranks, and with no search for other derivations. */
  private *removeForegone(triggers: Triggers, foregone: Foregone): Pausable {
    const { agenda } = this;
    // Marked as suspects already, they do not queue each other.
    for (const [id, rows] of foregone) {
      const { state } = this.relations[id];
      for (const row of rows.view()) state[row] |= State.suspect;
    }
    for (const [id, rows] of foregone) yield* this.firing.onRows(triggers, id, rows, agenda.suspect);
    for (const [id, rows] of foregone)
      agenda.remove({ id, rows, heights: new Int32Array(rows.length).fill(NO_HEIGHT) });
  }

  /** All that holds now holds for good. Classes that were split or joined still lack a common anchor, and keys a representative. */
  private *anchor(triggers: Triggers): Pausable<true> {
    const { anchorings, elections, propose } = this.agenda;
    if (anchorings.size + elections.size === 0) return true;
    this.machine.watch.restartRounds();
    for (const election of elections.values()) election.open();
    yield* this.firing.onAll(triggers.nominations, propose);
    for (const it of anchorings.values())
      yield* this.firing.onLinks(triggers, it.ids, it.lead(this.transition.to.positive), propose);
    yield* this.visitQueue(triggers);
    return true;
  }

  /** Gives up, and tells so, once it has removed more than `patience` rows. */
  private *visitQueue(triggers: Triggers, patience = Infinity): Pausable<boolean> {
    const { agenda, firing, checks } = this;
    const { watch } = this.machine;
    for (let bucket = agenda.next(); bucket; bucket = agenda.next()) {
      if (agenda.isRanked && bucket.rank > MAX_ROUNDS * RANK_STEP) watch.stopRecursion(MAX_ROUNDS);
      if (!agenda.onlyAdds) yield* this.removeUnfounded(triggers, bucket);
      if (agenda.removals > patience) return false;
      for (const [id, rows] of bucket.rows) agenda.admit(id, rows);
      for (const anchoring of agenda.anchorings.values()) for (const [id, rows] of bucket.rows) anchoring.see(id, rows);
      if (checks?.areDue) for (const [id, rows] of bucket.rows) yield* checks.onRows(id, rows.view());
      for (const [id, rows] of bucket.rows) yield* firing.onRows(triggers, id, rows, agenda.propose);
      watch.round();
      if (watch.isPauseDue) yield;
    }
    return true;
  }

  /**
   * Derives the stratum again from its facts, which costs about a first evaluation. Removing a row costs many times as
   * much as deriving it, so this is sooner once much of the stratum is going. Of the rows that did not hold, only those that
   * come to are journalled, at the end.
   */
  private *regrow({ isRanked, unranked: triggers }: Triggers): Pausable<true> {
    const { relations, facts, agenda, transition } = this;
    const [from, to] = [transition.from.positive, transition.to.positive];
    agenda.restart(isRanked && transition.ranks !== "spent", true);
    this.machine.watch.restartRounds();
    this.hasRegrown = true;
    try {
      for (const id of triggers.relations) {
        if (agenda.isRanked) transition.journal.of(id).touchAll(relations[id].rows(from));
        relations[id].clearState(to | State.queued | State.suspect);
        for (let row = 0; row < facts[id]; row++) agenda.enqueue(id, row, 0);
      }
      for (const anchoring of agenda.anchorings.values()) anchoring.lead(from);
      for (const election of agenda.elections.values()) election.open();
      if (this.checks) yield* this.checks.all();
      yield* this.firing.onAll(triggers.bases, agenda.propose);
      yield* this.visitQueue(triggers);
      return true;
    } finally {
      for (const id of triggers.relations) {
        const touches = transition.journal.of(id);
        for (const rows of [relations[id].rows(from, to), relations[id].rows(to, from)]) touches.touchAll(rows);
      }
    }
  }

  /** All rows of the bucket go at once, but only after their instances are found: one may have two of them as premises. */
  private *removeUnfounded(triggers: Triggers, bucket: Bucket): Pausable {
    const { agenda } = this;
    const unfounded: Unfounded[] = [];
    for (const [id, rows] of bucket.rows) {
      const suspects = agenda.takeSuspects(id, rows);
      if (suspects.length === 0) continue;
      unfounded.push({ id, rows: suspects, heights: yield* this.keepUnfounded(triggers, id, suspects) });
    }
    for (const { id, rows } of unfounded)
      yield* this.firing.onRows(triggers, id, agenda.holding(id, rows), agenda.suspect);
    for (const it of unfounded) agenda.remove(it);
  }

  /** Drops from `rows` those that have a derivation at the sweep's height, and gives the others' least heights. */
  protected *keepUnfounded(triggers: Triggers, id: RelationId, rows: IntList): Pausable<Int32Array> {
    const { sweep } = this.agenda;
    const heights = new Int32Array(rows.length).fill(NO_HEIGHT);
    const supports = triggers.supports.get(id) ?? [];
    for (let at = 0; at < supports.length && rows.length > 0; at++) {
      const running = this.firing.measure(supports[at], id, rows, heights);
      if (running !== DONE) yield* running;
      keepHigher(rows, heights, sweep);
    }
    return heights;
  }
}

/** Drops the rows that have a height up to `most`, and their heights. */
function keepHigher(rows: IntList, heights: Int32Array, most: number): void {
  const { items, length } = rows;
  let kept = 0;
  // Most rules have derived none of the rows, and then nothing is written.
  while (kept < length && heights[kept] > most) kept++;
  for (let at = kept; at < length; at++) {
    if (heights[at] <= most) continue;
    heights[kept] = heights[at];
    items[kept++] = items[at];
  }
  rows.length = kept;
}
