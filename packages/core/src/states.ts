import { type Engine, RemovalsError, type Revision, type UpdateOptions } from "@backout/evaluator";
import { flipStates, OverBudget } from "@backout/evaluator/internal";
import type { Dependence, Key, PlainNumbering } from "@backout/ord/internal";
import type { Change } from "@backout/protocol";
import { opposite, type Side } from "@backout/protocol";
import { State } from "@backout/store";

type Ranks = UpdateOptions["ranks"];

/** Removing a row costs several times what deriving it does, so a trial that removes this many tries the other end. */
const MOST_REMOVALS = 50_000;

/** The two ends of an update, kept as `State.before` and `State.after`, and `State.current` anywhere between them. */
export class States {
  /** The current state is this end, moved on by `trial` if there is one. */
  private side: Side = "after";
  private trial: Revision | undefined;
  /** What `trial` was asked for, so that asking again costs nothing. */
  private trialName: string | undefined;
  /** The numbering that stands in for the start's, within `assuming`. */
  private assumed: Key | undefined;

  private constructor(
    private readonly engine: Engine,
    readonly changes: readonly Change[],
    /** Between the two ends. */
    public revision: Revision,
    readonly numbering: PlainNumbering | undefined,
    /** Taking the update with least ranks is expected to cost more than this, in the watch's work. */
    private retakeWork: number,
  ) {}

  /** Takes the engine's state as the one before, and applies the update. No answer needs the lowest proofs. */
  static async of(engine: Engine, changes: readonly Change[], numbering?: PlainNumbering): Promise<States> {
    const { relations } = engine.store;
    const applied = numbering ? await applyNumbered(engine, changes, numbering) : await apply(engine, changes);
    for (const relation of relations) relation.copyState(State.current, State.before | State.after);
    flipStates(engine.store, applied.revision.deltas, State.before);
    return new States(engine, changes, applied.revision, applied.numbering, applied.work);
  }

  /** Whether `ord` differs between the two ends. */
  get isRenumbered(): boolean {
    return this.numbering?.keys.before !== this.numbering?.keys.after;
  }

  /** The numbering of the bounds and slices of a search that starts at this end. */
  keyFor(start: Side): Key | undefined {
    return this.assumed ?? this.numbering?.keys[start];
  }

  /** Whether that numbering is one end's own. */
  isOwn(side: Side, start: Side): boolean {
    return this.keyFor(start) === this.numbering?.keys[side];
  }

  /** Does some work with bounds and slices under the numbering of one part of the update. */
  async assuming<Result>(
    start: Side,
    flipped: readonly number[],
    dependence: Dependence,
    work: () => Promise<Result>,
  ): Promise<Result> {
    const { numberer, mixes, keys } = this.numbering as PlainNumbering;
    this.restAt(start);
    this.assumed = await numberer.own(mixes.of(start, flipped), dependence, [keys.before, keys.after]);
    try {
      return await work();
    } finally {
      this.restAt(start);
      this.assumed = undefined;
    }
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
      const steps = [...this.changes, ...this.renumbering("before", this.numbering?.keys.after)];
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

  /** As `moveTo`, but the relations of `dependence` are then what a plain run on the written facts gives. */
  async moveToWritten(
    start: Side,
    flipped: readonly number[],
    dependence: Dependence | undefined,
    ranks: Ranks = "spent",
  ): Promise<void> {
    const { numbering } = this;
    if (numbering === undefined || !dependence?.readings.length) return this.moveTo(start, flipped, ranks);
    const { numberer, mixes, keys } = numbering;
    const kept = [this.assumed ?? keys[start], keys.before, keys.after];
    await numberer.reach(mixes.of(start, flipped), dependence, kept, (key) => this.move(start, flipped, ranks, key));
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
    const path = [...(this.trial ? [this.trial] : []), ...(this.side === side ? [] : [this.revision])];
    for (const revision of path) this.engine.toggle(revision);
    try {
      return await work();
    } finally {
      for (const revision of path.reverse()) this.engine.toggle(revision);
    }
  }

  /** From the nearer end. */
  private async move(start: Side, flipped: readonly number[], ranks: Ranks, key: Key | undefined): Promise<void> {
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
    const nearer = 2 * flipped.length <= this.changes.length ? start : opposite(start);
    if (this.rowsOnlyIn(nearer) <= 2 * this.rowsOnlyIn(opposite(nearer)) + 2 * MOST_REMOVALS) return moveFrom(nearer);
    await moveFrom(nearer, MOST_REMOVALS).catch((error: unknown) => {
      if (error instanceof RemovalsError) return moveFrom(opposite(nearer));
      throw error;
    });
  }

  private renumbering(from: Side, to: Key | undefined): Change[] {
    const { numbering } = this;
    return numbering && to !== undefined ? numbering.numberer.changesBetween(numbering.keys[from], to) : [];
  }
}

/** An update with founded ranks, and what it has cost. */
interface Applied {
  readonly revision: Revision;
  readonly work: number;
  readonly numbering?: PlainNumbering;
}

async function apply(engine: Engine, changes: readonly Change[]): Promise<Applied> {
  const { work } = engine.watch;
  const revision = await engine.update(changes, { ranks: "founded" });
  return { revision, work: engine.watch.work - work };
}

/** Applies an update together with the numbering that it brings. If it fails, nothing has changed. */
async function applyNumbered(engine: Engine, changes: readonly Change[], numbering: PlainNumbering): Promise<Applied> {
  const { numberer, mixes, dependence, keys } = numbering;
  const applied: Applied[] = [];
  const takeBack = (): void => {
    for (const { revision } of applied.splice(0)) engine.toggle(revision);
  };
  try {
    const after = await numberer.reach(mixes.end("after"), dependence, [keys.before, keys.after], async (key) => {
      takeBack();
      applied.push(await apply(engine, [...changes, ...numberer.changesBetween(keys.before, key)]));
    });
    return { ...applied[0], numbering: { ...numbering, keys: { before: keys.before, after } } };
  } catch (error) {
    takeBack();
    throw error;
  }
}

export function undone(change: Change): Change {
  return { ...change, op: change.op === "insert" ? "remove" : "insert" };
}
