import { EvaluationError } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import type { Change } from "@backout/protocol";
import { State, type StateBits } from "@backout/store";
import { FirstSight } from "./first-sight.js";
import { type Dependence, isOpen, type OrdFlow } from "./flow.js";
import { type GivenValues, Operands } from "./given-values.js";
import type { PlainInput } from "./mixes.js";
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
  readonly firstSight: FirstSight;
  readonly operands: Operands;

  constructor(
    readonly engine: Engine,
    readonly numbered: NumberedProgram,
    readonly flow: OrdFlow,
    readonly functors: FunctorsFor,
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
    let isComplete = this.needsRun(dependence);
    let wanted = isComplete ? await this.run(plain) : [this.firstSight.numbersOf(plain)];
    let key = kept[0];
    // Until the first move, the state that the engine is in stands in for the one to reach.
    for (let hasMoved = false; ; hasMoved = true) {
      if (hasMoved && !isComplete && !wanted[0].covers(this.given(dependence, 0, State.current))) {
        wanted = await this.run(plain);
        isComplete = this.needsRuns = true;
      }
      const agrees = this.agrees(key, wanted, dependence);
      if (agrees && hasMoved) return key;
      if (!agrees) key = this.enter(wanted, [...kept, key]);
      try {
        await move(key);
      } catch (error) {
        // A state that stops cannot be compared, and may stop only for the numbers that it was given.
        if (!(error instanceof EvaluationError) || (isComplete && !agrees)) throw error;
        key = this.enter(isComplete ? wanted : await this.run(plain), [...kept, key]);
        await move(key);
        return key;
      }
    }
  }

  /** Enters the numbering of `plain` itself, under a key that is none of `kept`. */
  async own(plain: PlainInput, dependence: Dependence, kept: readonly Key[]): Promise<Key> {
    return this.enter(this.needsRun(dependence) ? await this.run(plain) : [this.firstSight.numbersOf(plain)], kept);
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

  /** Whether only a plain run can tell the numbers. */
  needsRun({ readings }: Dependence): boolean {
    return this.needsRuns || readings.some((it) => it.type !== SYMBOL || isOpen(it));
  }

  private async run(plain: PlainInput): Promise<Numbers[]> {
    const numbers = await numbersOfPlainRun(this.engine, plain, this.numbered.types, this.functors);
    return numbers.map((it) => new Numbers(new Runs(it)));
  }

  /** The values of the type at this place that the readings may be given in a state. */
  private given({ readings }: Dependence, at: number, state: StateBits): GivenValues {
    return this.operands.given(readings, this.numbered.types[at], state);
  }

  /** `wanted` is per type. */
  private agrees(key: Key, wanted: readonly Numbers[], dependence: Dependence): boolean {
    return wanted.every((numbers, at) =>
      numbers.agreeWith(
        this.engine.store.numbering(key + at),
        this.given(dependence, at, State.current),
        dependence.computing !== undefined,
      ),
    );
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
