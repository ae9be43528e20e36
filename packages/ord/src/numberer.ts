import type { Engine } from "@backout/evaluator";
import type { Change } from "@backout/protocol";
import { State, type StateBits } from "@backout/store";
import { FirstSight } from "./first-sight.js";
import { type Dependence, isOpen, type OrdFlow } from "./flow.js";
import { type GivenValues, Operands } from "./given-values.js";
import type { Mixes, PlainInput } from "./mixes.js";
import type { NumberedProgram } from "./numbered-program.js";
import { Numbers, Runs } from "./numbers.js";
import { type FunctorsFor, numbersOfPlainRun } from "./plain-run.js";
import { SYMBOL } from "./terms.js";

/** Names one numbering of every type, as the tuple of `@numbering` does. */
export type Key = number;

/** The numbering of a fresh engine, in which `ord` gives the store's ids. */
export const FIRST_KEY: Key = 0;

/**
 * Keeps an engine's states numbered as plain runs would number them.
 *
 * Two numberings give the same state if they agree on the values that the state's readings are given: no rule instance
 * can then tell them apart. So a state keeps the numbering that it has wherever that is so.
 */
export class Numberer {
  /** A reading has been given something that rules built, so facts alone will hardly tell the next numbering either. */
  private needsRuns = false;
  private readonly firstSight: FirstSight;
  private readonly operands: Operands;

  constructor(
    private readonly engine: Engine,
    readonly numbered: NumberedProgram,
    readonly flow: OrdFlow,
    private readonly functors: FunctorsFor,
  ) {
    this.firstSight = new FirstSight(engine);
    this.operands = new Operands(engine, flow);
  }

  /** The changes that take a state from one numbering to another. */
  changesBetween(from: Key, to: Key): Change[] {
    const { relation } = this.numbered;
    if (from === to) return [];
    return [
      { op: "remove", relation, values: [from] },
      { op: "insert", relation, values: [to] },
    ];
  }

  /**
   * Has `move` bring the engine to the facts of `plain`, under a numbering that gives what a plain run does, and tells
   * which. That is the first of `kept` if it will do, and otherwise one that is none of them. `move` may be called again.
   */
  async reach(
    plain: PlainInput,
    dependence: Dependence,
    kept: readonly Key[],
    move: (key: Key) => Promise<void>,
  ): Promise<Key> {
    const { engine } = this;
    const { types } = this.numbered;
    const run = async (): Promise<Numbers[]> =>
      (await numbersOfPlainRun(engine, plain, types, this.functors)).map((it) => new Numbers(new Runs(it)));
    let isComplete = this.needsRuns || dependence.readings.some((it) => it.type !== SYMBOL || isOpen(it));
    let wanted = isComplete ? await run() : [this.firstSight.numbersOf(plain)];
    let key = kept[0];
    // Until the first move, the state that the engine is in stands in for the one to reach.
    for (let hasMoved = false; ; hasMoved = true) {
      if (hasMoved && !isComplete && !wanted[0].covers(this.given(dependence, 0, State.current))) {
        wanted = await run();
        isComplete = this.needsRuns = true;
      }
      const agrees = this.agrees(key, wanted, dependence, State.current);
      if (agrees && hasMoved) return key;
      if (!agrees) key = this.enter(wanted, [...kept, key]);
      await move(key);
    }
  }

  /** Whether some part of the update may give the readings other numbers, or another order, than the numbering `key`. */
  mayVary(mixes: Mixes, dependence: Dependence, key: Key): boolean {
    const { readings, computing } = dependence;
    if (readings.length === 0) return false;
    if (readings.some((it) => it.type !== SYMBOL || isOpen(it)) || mixes.changesRules) return true;
    // Once there are bounds, the store has the rows of every part.
    const given = this.given(dependence, 0, undefined);
    return (["before", "after"] as const).some((side) => {
      const numbers = this.firstSight.numbersOf(mixes.union(side));
      return (
        [...numbers.moved.keys()].some((id) => computing !== undefined || given.first(id, id + 1) === id) ||
        !numbers.covers(given) ||
        !this.agrees(key, [numbers], dependence, undefined)
      );
    });
  }

  /** How many of the symbols and records that readings are given in both states have two numbers. */
  shifted(dependence: Dependence, before: Key, after: Key): number {
    const { store } = this.engine;
    const end = Number.POSITIVE_INFINITY;
    let count = 0;
    for (const at of this.numbered.types.keys()) {
      const [old, now] = [State.before, State.after].map((state) => this.given(dependence, at, state));
      const [from, to] = [store.numbering(before + at), store.numbering(after + at)];
      for (let id = old.first(0, end); id < end; id = old.first(id + 1, end))
        if (from.numberOf(id) !== to.numberOf(id) && now.first(id, id + 1) === id) count++;
    }
    return count;
  }

  /** The values of the type at this place that the readings may be given in a state, or in any. */
  private given({ readings }: Dependence, at: number, state: StateBits | undefined): GivenValues {
    return this.operands.given(readings, this.numbered.types[at], state);
  }

  /**
   * `wanted` is per type, and values that it does not number are passed over. Ids that are in one run of both numberings
   * keep their distances, so one given value speaks for them all.
   */
  private agrees(key: Key, wanted: readonly Numbers[], dependence: Dependence, state: StateBits | undefined): boolean {
    const needsEquality = dependence.computing !== undefined;
    return wanted.every((numbers, at) => {
      const held = this.engine.store.numbering(key + at);
      const given = this.given(dependence, at, state);
      let last = -1;
      return numbers.everyRun((first, number, length) => {
        const end = first + length;
        for (let id = given.first(first, end); id < end; id = given.first(held.endOfRun(id), end)) {
          const own = held.numberOf(id);
          if (needsEquality ? own - id !== number - first : own < last) return false;
          last = own;
        }
        return true;
      });
    });
  }

  private enter(wanted: readonly Numbers[], taken: readonly Key[]): Key {
    const { length } = this.numbered.types;
    let key = FIRST_KEY;
    while (taken.includes(key)) key += length;
    for (let at = 0; at < length; at++)
      this.engine.store.numbering(key + at).assign(wanted[at]?.runs() ?? new Int32Array(0));
    return key;
  }
}
