import type { RelationId } from "@backout/datalog/model";
import { type Change, opposite, type Side } from "@backout/protocol";
import { State, type StateBits } from "@backout/store";
import type { Engine } from "../engine.js";
import { RemovalsError, type UpdateOptions } from "../engine-options.js";
import { flipStates } from "../evaluate/journal.js";
import { OverBudget } from "../limits/watch.js";
import type { Revision } from "../revision.js";
import { Bounds } from "./bounds.js";

export type Ranks = UpdateOptions["ranks"];

/** Removing a row costs several times what deriving it does, so a trial that removes this many tries the other end. */
const MOST_REMOVALS = 50_000;

/** The sets of changes that can renumber `ord` once they are flipped whole, and whether the numbering at hand is right without them. */
export interface Movers {
  readonly sets: readonly (readonly number[])[];
  readonly isKeyRight: boolean;
}

/**
 * The two ends of an update, kept as `State.before` and `State.after`, and `State.current` anywhere between them. Here `ord` has one
 * numbering in all states. A subclass may give each its own, which a **key** names.
 */
export class States {
  /** The current state is this end, moved on by `trial` if there is one. */
  private side: Side = "after";
  private trial: Revision | undefined;
  /** What `trial` was asked for, so that asking again costs nothing. */
  private trialName: string | undefined;
  /** Between the two ends. */
  revision: Revision;
  readonly bounds: Bounds = new Bounds(this);
  /** What the update has cost, in the watch's work. */
  readonly work: number;
  /** Taking it with least ranks is expected to cost more than this. */
  private retakeWork: number;

  /** The engine is in the state after, and `markEnds` has been called. */
  constructor(
    readonly engine: Engine,
    readonly changes: readonly Change[],
    { revision, work }: Applied,
  ) {
    this.revision = revision;
    this.work = this.retakeWork = work;
  }

  /** Takes the engine's state as the one before, and applies the update. */
  static async of(engine: Engine, changes: readonly Change[]): Promise<States> {
    const applied = await applyUpdate(engine, changes);
    markEnds(engine, applied.revision);
    return new States(engine, changes, applied);
  }

  /** The numbering of one end. */
  keyOf(_side: Side): number | undefined {
    return undefined;
  }

  /** The numbering of the bounds and slices of a search that starts at this end. */
  keyFor(start: Side): number | undefined {
    return this.keyOf(start);
  }

  /** Whether that numbering is one end's own. */
  isOwn(side: Side, start: Side): boolean {
    return this.keyFor(start) === this.keyOf(side);
  }

  /** Whether these relations may differ under another numbering. */
  dependOnOrd(_relations: readonly RelationId[]): boolean {
    return false;
  }

  /** From now on, bounds and slices have the numbering that these flips have, or without any that of their start. */
  async assume(start: Side, _flipped?: readonly number[], _relations?: readonly RelationId[]): Promise<void> {
    this.restAt(start);
  }

  /** After the bounds, those beside these flips. Undefined where any change may be one. */
  moversOf(_start: Side, _flipped: readonly number[], _relations: readonly RelationId[]): Movers | undefined {
    return { sets: [], isKeyRight: true };
  }

  /** Makes one end the current state, with its own ranks. No rule is run. */
  restAt(side: Side): void {
    if (this.trial) this.engine.toggle(this.trial);
    if (this.side !== side) this.engine.toggle(this.revision);
    this.trial = this.trialName = undefined;
    this.side = side;
  }

  /** Rests after the update, with ranks along which proofs are lowest, if taking it again costs no more than so much work. */
  async lowerRanks(mostWork: number): Promise<void> {
    const { engine } = this;
    const { watch } = engine;
    this.restAt("after");
    if (engine.leastBelow.size === 0 || this.retakeWork >= mostWork) return;
    const { budget } = watch;
    try {
      this.restAt("before");
      watch.budget = watch.work + mostWork;
      const steps = [...this.changes, ...this.renumbering("before", this.keyOf("after"))];
      this.revision = await engine.update(steps, { ranks: "least" });
      this.side = "after";
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      this.retakeWork = mostWork;
    } finally {
      watch.budget = budget;
      this.restAt("after");
    }
  }

  /**
   * Moves to the facts that differ from one end by exactly these changes, and keeps that end's numbering, as its bounds
   * and slices do. Proofs need `founded`.
   */
  moveTo(start: Side, flipped: readonly number[], ranks: Ranks = "spent"): Promise<void> {
    return this.move(start, flipped, ranks, this.keyFor(start));
  }

  /** As `moveTo`, but these relations, or all, are then what a plain run on the written facts gives. */
  moveToWritten(
    start: Side,
    flipped: readonly number[],
    ranks?: Ranks,
    _relations?: readonly RelationId[],
  ): Promise<void> {
    return this.moveTo(start, flipped, ranks);
  }

  /** Has `read` look at a state in which these relations are as `moveToWritten` would leave them. It need not be the current one. */
  async readWritten<Result>(
    start: Side,
    flipped: readonly number[],
    relations: readonly RelationId[],
    read: (state: StateBits) => Result,
  ): Promise<Result> {
    await this.moveToWritten(start, flipped, "spent", relations);
    return read(State.current);
  }

  /** The end that the current state is, if it is one. */
  get end(): Side | undefined {
    return this.trial ? undefined : this.side;
  }

  /** Moves to the facts of one end, with ranks, under the numbering of `start`. Only there do the start's slices hold. */
  async moveToEnd(side: Side, start: Side): Promise<void> {
    if (this.isOwn(side, start)) this.restAt(side);
    else await this.moveTo(start, side === start ? [] : [...this.changes.keys()], "founded");
  }

  /** How many rows one end has that the other lacks. */
  rowsOnlyIn(side: Side): number {
    const deltas = [...this.revision.deltas.values()];
    return deltas.reduce((sum, { gained, lost }) => sum + (side === "after" ? gained : lost).length, 0);
  }

  /** Does some work at one end, and comes back. */
  async visit<Result>(side: Side, work: () => Promise<Result>): Promise<Result> {
    const comeBack = this.leaveFor(side);
    try {
      return await work();
    } finally {
      comeBack();
    }
  }

  /** Makes one end the current state until the function that it gives is called, which must come before any other move. */
  leaveFor(side: Side): () => void {
    const path = [...(this.trial ? [this.trial] : []), ...(this.side === side ? [] : [this.revision])];
    for (const revision of path) this.engine.toggle(revision);
    return () => {
      for (const revision of path.splice(0).reverse()) this.engine.toggle(revision);
    };
  }

  /** From the nearer end. */
  protected async move(start: Side, flipped: readonly number[], ranks: Ranks, key: number | undefined): Promise<void> {
    // Any other key may name another numbering the next time.
    const name = key === this.keyFor(start) ? `${start} ${ranks} ${flipped.toSorted((a, b) => a - b)}` : undefined;
    if (name !== undefined && name === this.trialName) return;
    const isFlipped = new Uint8Array(this.changes.length);
    for (const change of flipped) isFlipped[change] = 1;
    const moveFrom = async (side: Side, mostRemovals?: number): Promise<void> => {
      const own = this.changes.filter((_, at) => isFlipped[at] === Number(side === start));
      const steps = [...(side === "before" ? own : own.map(undone)), ...this.renumbering(side, key)];
      this.restAt(side);
      if (steps.length > 0) this.trial = await this.engine.update(steps, { ranks, mostRemovals });
      this.trialName = name;
    };
    const nearer = this.nearerEnd(start, flipped);
    if (this.rowsOnlyIn(nearer) <= 2 * this.rowsOnlyIn(opposite(nearer)) + 2 * MOST_REMOVALS) return moveFrom(nearer);
    // The other end has to take all the other changes. On Doop, each costs about four removals.
    await moveFrom(nearer, MOST_REMOVALS + 4 * this.changes.length).catch((error: unknown) => {
      if (error instanceof RemovalsError) return moveFrom(opposite(nearer));
      throw error;
    });
  }

  protected nearerEnd(start: Side, flipped: readonly number[]): Side {
    return 2 * flipped.length <= this.changes.length ? start : opposite(start);
  }

  /** The changes that take one end to another numbering. */
  protected renumbering(_from: Side, _to: number | undefined): Change[] {
    return [];
  }
}

/** An update, and what it has cost. */
export interface Applied {
  readonly revision: Revision;
  readonly work: number;
}

/** With founded ranks, since no answer needs the lowest proofs. */
export async function applyUpdate(engine: Engine, changes: readonly Change[]): Promise<Applied> {
  const { work } = engine.watch;
  const revision = await engine.update(changes, { ranks: "founded" });
  return { revision, work: engine.watch.work - work };
}

/** Sets `State.before` and `State.after` to the ends of the revision that has led to the current state. */
export function markEnds({ store }: Engine, { deltas }: Revision): void {
  store.copyState(State.current, State.before | State.after);
  flipStates(store, deltas, State.before);
}

export function undone(change: Change): Change {
  return { ...change, op: change.op === "insert" ? "remove" : "insert" };
}
