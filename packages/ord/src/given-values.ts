import type { TypeId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import type { StateBits } from "@backout/store";
import { isOpen, type OrdFlow, type Reading } from "./flow.js";
import { SYMBOL } from "./terms.js";

/** The values of one type that some readings may be given. */
export interface GivenValues {
  /** The least of them from `from` on, or else one that is not below `to`. */
  first(from: number, to: number): number;
}

type Column = Reading["columns"][number];

/** A bit for each value that some columns have in any state. Rows are only appended, so each is read once. */
interface Sighted {
  words: Int32Array;
  /** Per column, how many rows have been read. */
  readonly covered: number[];
}

/** Tells what readings are given. A question about one range of ids reads only the rows of the values that it meets. */
export class Operands {
  private readonly sighted = new Map<string, Sighted>();

  constructor(
    private readonly engine: Engine,
    private readonly flow: OrdFlow,
  ) {}

  /** In a state, or in any. The result holds until the store changes. */
  given(readings: readonly Reading[], type: TypeId, state: StateBits | undefined): GivenValues {
    const { store } = this.engine;
    const own = readings.filter((reading) => reading.type === type);
    const constants = new Set(
      own.flatMap(({ operand }) => (operand.kind === "symbol" ? [store.symbols.intern(operand.text)] : [])),
    );
    const { size } = type === SYMBOL ? store.symbols : store.records;
    if (own.some(isOpen)) return { first: (from, to) => (from < size ? from : to) };
    const sizeOf = ({ relation }: Column): number => store.relations[relation].size;
    const columns = own
      .filter(({ columns }) => columns.length > 0)
      .map(({ columns }) => columns.reduce((least, next) => (sizeOf(next) < sizeOf(least) ? next : least)));
    const words = this.sight(columns, constants, size);
    // A row that is subsumed has been given to the rules all the same.
    const states = columns.map(({ relation }) => (this.flow.isTransient(relation) ? undefined : state));
    const isGiven = (id: number): boolean =>
      state === undefined || constants.has(id) || columns.some((column, at) => this.has(column, id, states[at]));
    return {
      first: (from, to) => {
        const end = Math.min(to, size);
        for (let id = firstBit(words, from, end); id < end; id = firstBit(words, id + 1, end))
          if (isGiven(id)) return id;
        return to;
      },
    };
  }

  private sight(columns: readonly Column[], constants: ReadonlySet<number>, size: number): Int32Array {
    const { store, watch } = this.engine;
    const name = JSON.stringify([columns, ...constants]);
    const sighted = this.sighted.get(name) ?? { words: new Int32Array(0), covered: columns.map(() => 0) };
    this.sighted.set(name, sighted);
    if (32 * sighted.words.length < size) {
      const larger = new Int32Array((size >>> 4) + 1);
      larger.set(sighted.words);
      sighted.words = larger;
    }
    const { words, covered } = sighted;
    for (const id of constants) words[id >>> 5] |= 1 << id;
    for (const [at, { relation: id, column }] of columns.entries()) {
      const relation = store.relations[id];
      const [values, mask, from] = [relation.columns[column], relation.masks[column], covered[at]];
      for (let row = from; row < relation.size; row++) words[values[row & mask] >>> 5] |= 1 << values[row & mask];
      covered[at] = relation.size;
      watch.tick(relation.size - from);
    }
    return words;
  }

  private has({ relation: id, column }: Column, value: number, bits: StateBits | undefined): boolean {
    const { store, machine } = this.engine;
    const relation = store.relations[id];
    const { size, state } = relation;
    const isUniform = relation.masks[column] === 0;
    if (isUniform && relation.value(0, column) !== value) return false;
    const index = isUniform ? undefined : machine.runtime.chainsOf(relation, column);
    for (let row = 0; row < size; row++) {
      row = index?.seek(value, row, size) ?? row;
      if (row < size && (bits === undefined || (state[row] & bits) !== 0)) return true;
    }
    return false;
  }
}

/** The first set bit from `from` on, or else one that is not below `to`. */
function firstBit(words: Int32Array, from: number, to: number): number {
  for (let bit = from; bit < to; bit = (bit | 31) + 1) {
    const rest = words[bit >>> 5] >>> bit;
    if (rest !== 0) return bit + 31 - Math.clz32(rest & -rest);
  }
  return to;
}
