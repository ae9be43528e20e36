import type { Attribute, TypeId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { BATCH, type Relation, type StateBits, type Store } from "@backout/store";
import { eachPart } from "./first-sight.js";
import { SYMBOL } from "./terms.js";

/** Interns the values of an engine's store in another store. */
export class Copier {
  /** By type and by the engine's id, one more than the other store's. */
  private readonly ids: Int32Array[] = [];

  constructor(
    private readonly engine: Engine,
    readonly store: Store,
  ) {}

  /** `columns` are those to copy, in order. By default, all are, in the order in which the engine's store met their values. */
  tuple(attributes: readonly Attribute[], values: ArrayLike<number>, columns?: readonly number[]): number[] {
    const copy = Array.from(values);
    for (const column of columns ?? [...copy.keys()].sort((a, b) => values[a] - values[b]))
      copy[column] = this.value(attributes[column].type, values[column]);
    return copy;
  }

  /** Copies some rows, each as `tuple` does, and puts the copies into a state. */
  copyRows(
    attributes: readonly Attribute[],
    [from, to]: readonly [Relation, Relation],
    rows: Int32Array,
    columns: readonly number[] | undefined,
    state: StateBits,
  ): void {
    const { arity } = from;
    const [batch, copies] = [new Int32Array(BATCH * arity), new Int32Array(BATCH)];
    for (let first = 0; first < rows.length; first += BATCH) {
      const count = Math.min(BATCH, rows.length - first);
      for (let at = 0; at < count; at++) {
        const row = rows[first + at];
        if (columns === undefined) batch.set(this.tuple(attributes, from.tuple(row)), at * arity);
        else {
          for (let column = 0; column < arity; column++) batch[at * arity + column] = from.value(row, column);
          for (const column of columns)
            batch[at * arity + column] = this.value(attributes[column].type, from.value(row, column));
        }
      }
      to.addAll(batch, count, copies, 0);
      for (let at = 0; at < count; at++) to.state[copies[at]] |= state;
      this.engine.watch.tick(count);
    }
  }

  private value(root: TypeId, value: number): number {
    const { engine, store } = this;
    const { symbols, records, words } = engine.store;
    if (root < SYMBOL) return words && store.words ? store.words.of(words.high(value), words.low(value)) : value;
    const ids = this.idsOf(root);
    if (ids[value] === 0 && root === SYMBOL) ids[value] = 1 + copySymbol(symbols, value, store.symbols);
    else if (ids[value] === 0) {
      eachPart(
        engine,
        [root, value],
        (type, id) => this.idsOf(type)[id] !== 0,
        (type, id, fields) => {
          const copies = fields.map((field, at) => this.value(field, records.field(id, at)));
          this.ids[type][id] =
            1 + (type === SYMBOL ? copySymbol(symbols, id, store.symbols) : store.records.pack(copies));
        },
      );
    }
    return ids[value] - 1;
  }

  /** `nil` is the same in every store. */
  private idsOf(type: TypeId): Int32Array {
    const { program, store } = this.engine;
    this.ids[type] ??= new Int32Array((type === SYMBOL ? store.symbols : store.records).size).fill(
      Number(program.types[type].kind === "record"),
      0,
      1,
    );
    return this.ids[type];
  }
}

export function copySymbol(from: Store["symbols"], id: number, to: Store["symbols"]): number {
  return to.internBytes(from.viewOf(id), from.startOf(id), from.startOf(id) + from.length(id));
}
