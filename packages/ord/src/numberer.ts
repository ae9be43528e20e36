import type { Engine } from "@backout/evaluator";
import type { Change } from "@backout/protocol";
import { IntList, State, type StateBits } from "@backout/store";
import { FirstSight } from "./first-sight.js";
import type { Dependence, OrdFlow, Reading } from "./flow.js";
import type { Mixes, PlainInput } from "./mixes.js";
import type { NumberedProgram } from "./numbered-program.js";
import { type FunctorsFor, numbersOfPlainRun } from "./plain-run.js";
import { SYMBOL } from "./terms.js";

/** Names one numbering of every type, as the tuple of `@numbering` does. */
export type Key = number;

/** The numbering of a fresh engine, in which `ord` gives the store's ids. */
export const FIRST_KEY: Key = 0;

/** Per type of the numbered program and by id: the numbers of a plain run, or -1 where they are not known. */
type Numbers = readonly Int32Array[];

/**
 * Keeps an engine's states numbered as plain runs would number them.
 *
 * Two numberings give the same state if they agree on the values that the state's readings are given: no rule instance
 * can then tell them apart. So a state keeps the numbering that it has wherever that is so.
 */
export class Numberer {
  /** A reading has been given something that rules built, so facts alone will hardly tell the next numbering either. */
  private needsRuns = false;

  constructor(
    private readonly engine: Engine,
    readonly numbered: NumberedProgram,
    readonly flow: OrdFlow,
    private readonly functors: FunctorsFor,
  ) {}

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
    const run = (): Promise<Numbers> => numbersOfPlainRun(engine, plain, types, this.functors);
    let isComplete = this.needsRuns || dependence.readings.some((it) => it.type !== SYMBOL || isOpen(it));
    let wanted = isComplete ? await run() : [new FirstSight(engine, plain).numbers];
    let key = kept[0];
    // Until the first move, the state that the engine is in stands in for the one to reach.
    for (let hasMoved = false; ; hasMoved = true) {
      const given = this.valuesGiven(dependence, State.current);
      if (hasMoved && !isComplete && given[0]?.some((id) => !(wanted[0][id] >= 0))) {
        wanted = await run();
        isComplete = this.needsRuns = true;
      }
      const agrees = this.agrees(key, wanted, given, dependence);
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
    const given = this.valuesGiven(dependence, undefined);
    const isGiven = new Set(given[0]);
    return (["before", "after"] as const).some((side) => {
      const { numbers, metInMarked } = new FirstSight(this.engine, mixes.union(side), (id) => mixes.changedIn(id));
      return (
        metInMarked.some((id) => computing !== undefined || isGiven.has(id)) ||
        given[0]?.some((id) => !(numbers[id] >= 0)) ||
        !this.agrees(key, [numbers], given, dependence)
      );
    });
  }

  /** How many of the symbols and records that readings are given in both states have two numbers. */
  shifted(dependence: Dependence, before: Key, after: Key): number {
    const { store } = this.engine;
    const [old, now] = [State.before, State.after].map((state) => this.valuesGiven(dependence, state));
    return this.numbered.types.reduce((sum, type, at) => {
      const all = (): Int32Array =>
        Int32Array.from({ length: (type === SYMBOL ? store.symbols : store.records).size }, (_, id) => id);
      const kept = new Set(now[at] ?? all());
      const [from, to] = [store.numbering(before + at), store.numbering(after + at)];
      return sum + (old[at] ?? all()).filter((id) => kept.has(id) && from.numberOf(id) !== to.numberOf(id)).length;
    }, 0);
  }

  /** Per type, the distinct values that the readings may be given in a state, or in any. Undefined stands for all. */
  private valuesGiven({ readings }: Dependence, state: StateBits | undefined): (Int32Array | undefined)[] {
    const { store, watch } = this.engine;
    return this.numbered.types.map((type) => {
      const own = readings.filter((reading) => reading.type === type);
      if (own.some(isOpen)) return undefined;
      const isListed = new Uint8Array((type === SYMBOL ? store.symbols : store.records).size);
      const values = new IntList();
      const list = (id: number): void => {
        if (isListed[id] !== 1) values.push(id);
        isListed[id] = 1;
      };
      for (const { operand, columns } of own) {
        if (operand.kind === "symbol") list(store.symbols.intern(operand.text));
        if (columns.length === 0) continue;
        const sizeOf = ({ relation }: Reading["columns"][number]): number => store.relations[relation].size;
        const { relation: id, column } = columns.reduce((least, next) => (sizeOf(next) < sizeOf(least) ? next : least));
        const relation = store.relations[id];
        // A row that is subsumed has been given to the rules all the same.
        const bits = this.flow.isTransient(id) ? undefined : state;
        for (let row = 0; row < relation.size; row++)
          if (bits === undefined || (relation.state[row] & bits) !== 0) list(relation.value(row, column));
        watch.tick(relation.size);
      }
      return values.view();
    });
  }

  /** Values that `wanted` does not number are passed over. */
  private agrees(
    key: Key,
    wanted: Numbers,
    given: readonly (Int32Array | undefined)[],
    { computing }: Dependence,
  ): boolean {
    return wanted.every((numbers, at) => {
      const held = this.engine.store.numbering(key + at);
      const ids = (given[at] ?? numbers.map((_, id) => id)).filter((id) => numbers[id] >= 0);
      if (ids.every((id) => held.numberOf(id) === numbers[id])) return true;
      if (computing !== undefined) return false;
      const ascending = ids
        .map((id) => held.numberOf(id))
        .sort()
        .map((number) => numbers[held.idOf(number)]);
      return ascending.every((number, place) => place === 0 || ascending[place - 1] < number);
    });
  }

  private enter(wanted: Numbers, taken: readonly Key[]): Key {
    const { length } = this.numbered.types;
    let key = FIRST_KEY;
    while (taken.includes(key)) key += length;
    for (let at = 0; at < length; at++) this.engine.store.numbering(key + at).assign(wanted[at] ?? new Int32Array(0));
    return key;
  }
}

/** Whether nothing tells which values the reading is given. */
function isOpen({ operand, columns }: Reading): boolean {
  return columns.length === 0 && operand.kind !== "symbol";
}
