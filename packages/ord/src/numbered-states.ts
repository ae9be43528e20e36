import type { RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { type Applied, applyUpdate, type Movers, markEnds, type Ranks, States } from "@backout/evaluator/states";
import type { Change, Side } from "@backout/protocol";
import type { StateBits } from "@backout/store";
import type { Dependence } from "./flow.js";
import { moversOf } from "./movers.js";
import type { Key } from "./numberer.js";
import type { PlainNumbering } from "./numbering.js";
import { readPlainRun, runsAll } from "./plain-run.js";

/** States of which each has the numbering that a plain run gives it. Without a `numbering`, they all share one. */
export class NumberedStates extends States {
  /** The numbering that stands in for the start's. */
  private assumed: Key | undefined;
  private readonly dependences = new WeakMap<readonly RelationId[], Dependence>();

  constructor(
    engine: Engine,
    changes: readonly Change[],
    applied: Applied,
    readonly numbering?: PlainNumbering,
  ) {
    super(engine, changes, applied);
  }

  /** Applies an update together with the numbering that it brings. If it fails, nothing has changed. */
  static override async of(
    engine: Engine,
    changes: readonly Change[],
    numbering?: PlainNumbering,
  ): Promise<NumberedStates> {
    const applied = await applyNumbered(engine, changes, numbering, "before");
    markEnds(engine, applied.revision);
    return new NumberedStates(engine, changes, applied, applied.numbering);
  }

  override keyOf(side: Side): Key | undefined {
    return this.numbering?.keys[side];
  }

  override keyFor(start: Side): Key | undefined {
    return this.assumed ?? this.keyOf(start);
  }

  override dependOnOrd(relations: readonly RelationId[]): boolean {
    return this.numbering !== undefined && this.dependenceOf(relations).readings.length > 0;
  }

  override async assume(start: Side, flipped?: readonly number[], relations?: readonly RelationId[]): Promise<void> {
    this.restAt(start);
    if (flipped || this.assumed !== undefined) this.bounds.forget();
    this.assumed = undefined;
    if (this.numbering === undefined || flipped === undefined) return;
    const { numberer, mixes, keys } = this.numbering;
    this.assumed = await numberer.own(mixes.of(start, flipped), this.dependenceOf(relations), [
      keys.before,
      keys.after,
    ]);
  }

  override moversOf(start: Side, flipped: readonly number[], relations: readonly RelationId[]): Movers | undefined {
    if (this.numbering === undefined) return super.moversOf(start, flipped, relations);
    return moversOf(this.numbering, this.dependenceOf(relations), start, flipped, this.keyFor(start) as Key);
  }

  override async moveToWritten(
    start: Side,
    flipped: readonly number[],
    ranks: Ranks = "spent",
    relations?: readonly RelationId[],
  ): Promise<void> {
    const dependence = this.numbering && this.dependenceOf(relations);
    if (this.numbering === undefined || !dependence?.readings.length) return this.moveTo(start, flipped, ranks);
    const { numberer, mixes, keys } = this.numbering;
    const kept = [this.assumed ?? keys[start], keys.before, keys.after];
    await numberer.reach(mixes.of(start, flipped), dependence, kept, (key) => this.move(start, flipped, ranks, key));
  }

  /** Where a plain run is needed for the numbers and derives all, the engine would only repeat it. */
  override async readWritten<Result>(
    start: Side,
    flipped: readonly number[],
    relations: readonly RelationId[],
    read: (state: StateBits) => Result,
  ): Promise<Result> {
    const { engine, numbering } = this;
    const needsRun =
      numbering && this.dependOnOrd(relations) && numbering.numberer.needsRun(this.dependenceOf(relations));
    const plain = needsRun && numbering.mixes.hasOneProgram && numbering.mixes.of(start, flipped);
    if (!plain || !runsAll(engine, plain, relations)) return super.readWritten(start, flipped, relations, read);
    return readPlainRun(engine, plain, numbering.numberer.functors, relations, read);
  }

  protected override renumbering(from: Side, to: Key | undefined): Change[] {
    const { numbering } = this;
    return numbering && to !== undefined ? numbering.numberer.changesBetween(numbering.keys[from], to) : [];
  }

  private dependenceOf(relations: readonly RelationId[] | undefined): Dependence {
    const { numberer, dependence } = this.numbering as PlainNumbering;
    if (relations === undefined) return dependence;
    const known = this.dependences.get(relations) ?? numberer.flow.behind(relations);
    this.dependences.set(relations, known);
    return known;
  }
}

/**
 * Applies changes to a state that has the key of one end, and numbers the result as the state after of `numbering.mixes`.
 * If it fails, nothing has changed.
 */
export async function applyNumbered(
  engine: Engine,
  changes: readonly Change[],
  numbering: PlainNumbering | undefined,
  from: Side,
): Promise<Applied & { readonly numbering?: PlainNumbering }> {
  if (numbering === undefined) return applyUpdate(engine, changes);
  const { numberer, mixes, dependence, keys } = numbering;
  const applied: Applied[] = [];
  const takeBack = (): void => {
    for (const { revision } of applied.splice(0)) engine.toggle(revision);
  };
  try {
    const kept = [keys[from], keys.before, keys.after];
    const after = await numberer.reach(mixes.end("after"), dependence, kept, async (key) => {
      takeBack();
      applied.push(await applyUpdate(engine, [...changes, ...numberer.changesBetween(keys[from], key)]));
    });
    return { ...applied[0], numbering: { ...numbering, keys: { before: keys.before, after } } };
  } catch (error) {
    takeBack();
    throw error;
  }
}
