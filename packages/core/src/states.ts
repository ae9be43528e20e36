import { type Engine, RemovalsError, type Revision, type UpdateOptions } from "@backout/evaluator";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";

export type Side = "before" | "after";

export function opposite(side: Side): Side {
  return side === "before" ? "after" : "before";
}

/** Removing a row costs several times what deriving it does, so a trial that removes this many tries the other end. */
const MOST_REMOVALS = 50_000;

/** The two ends of an update, kept as `State.before` and `State.after`, and `State.current` anywhere between them. */
export class States {
  /** The current state is this end, moved on by `trial` if there is one. */
  private side: Side = "after";
  private trial: Revision | undefined;
  private hasLeastRanks = false;

  private constructor(
    private readonly engine: Engine,
    readonly changes: readonly Change[],
    /** Between the two ends. */
    public revision: Revision,
  ) {}

  /** Takes the engine's state as the one before, and applies the update. No answer needs the lowest proofs. */
  static async of(engine: Engine, changes: readonly Change[]): Promise<States> {
    const { relations } = engine.store;
    const revision = await engine.update(changes, { ranks: "founded" });
    for (const relation of relations) relation.copyState(State.current, State.before | State.after);
    for (const [id, { gained, lost }] of revision.deltas) {
      for (const rows of [gained, lost]) for (const row of rows) relations[id].state[row] ^= State.before;
    }
    return new States(engine, changes, revision);
  }

  /** Makes one end the current state, with its own ranks. No rule is run. */
  restAt(side: Side): void {
    if (this.trial) this.engine.toggle(this.trial);
    if (this.side !== side) this.engine.toggle(this.revision);
    this.trial = undefined;
    this.side = side;
  }

  /** Rests after the update, with ranks along which proofs are lowest. The first time, that takes the update again. */
  async lowerRanks(): Promise<void> {
    try {
      if (this.hasLeastRanks || this.changes.length === 0) return;
      this.restAt("before");
      this.revision = await this.engine.update(this.changes, { ranks: "least" });
      this.side = "after";
      this.hasLeastRanks = true;
    } finally {
      this.restAt("after");
    }
  }

  /** Moves to the state that differs from one end by exactly these changes, from the nearer end. Proofs need `founded`. */
  async moveTo(start: Side, flipped: readonly number[], ranks: UpdateOptions["ranks"] = "spent"): Promise<void> {
    const isFlipped = new Uint8Array(this.changes.length);
    for (const change of flipped) isFlipped[change] = 1;
    const moveFrom = async (side: Side, mostRemovals?: number): Promise<void> => {
      const steps = this.changes.filter((_, at) => isFlipped[at] === Number(side === start));
      this.restAt(side);
      if (steps.length > 0)
        this.trial = await this.engine.update(side === "before" ? steps : steps.map(undone), { ranks, mostRemovals });
    };
    const nearer = 2 * flipped.length <= this.changes.length ? start : opposite(start);
    if (this.rowsOnlyIn(nearer) <= 2 * this.rowsOnlyIn(opposite(nearer)) + 2 * MOST_REMOVALS) return moveFrom(nearer);
    await moveFrom(nearer, MOST_REMOVALS).catch((error: unknown) => {
      if (error instanceof RemovalsError) return moveFrom(opposite(nearer));
      throw error;
    });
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
}

export function undone(change: Change): Change {
  return { ...change, op: change.op === "insert" ? "remove" : "insert" };
}
