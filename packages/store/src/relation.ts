import type { RelationHandle } from "@backout/protocol";
import { BATCH } from "./batch.js";
import { type BatchCode, batchCode } from "./batch-code.js";
import { CapacityError } from "./capacity-error.js";
import type { Export, Import, Source } from "./handle.js";
import { KeyIndex } from "./key-index.js";
import { growBytes, growInts, growTable, powerOfTwoFor, sharedBytes, sharedInts } from "./memory.js";
import { takeMemory } from "./memory-limit.js";
import { type RowProbe, rowProbe } from "./probes.js";
import { enterAll } from "./row-table.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";
import { PRESENT, type StateBits } from "./state.js";
import { clearIn, copyIn, countIn, rowsIn } from "./state-words.js";

const FIRST_CAPACITY = 8;
const MAX_ROWS = 2 ** 29;

const NO_TABLE = sharedInts(1);
const oneRow = new Int32Array(1);
let oneTuple = new Int32Array(16);

/**
 * A set of tuples as int32 columns. Rows are appended, and never moved or reused, so a row's id means the same tuple in
 * every state and every worker. Whether a tuple holds is told by its state bits alone.
 *
 * Growth replaces the arrays' views: read them again after adding rows. An imported relation opens its columns, its ranks
 * and its table each when first read, so that a question waits only for the parts of a snapshot that it needs.
 */
export class Relation {
  /** The number of rows, whatever their state. */
  size = 0;
  /** While a column has had one value only, its mask is 0 and it takes no memory; after that the mask is -1. */
  readonly masks: Int32Array;
  /** How many columns have had more than one value. */
  varied = 0;
  state: Uint8Array = sharedBytes(FIRST_CAPACITY);
  readonly indexes: KeyIndex[] = [];
  /** As `find`, with the values as arguments. */
  readonly findRow: RowProbe;
  private readonly code: BatchCode;
  private mostLoad = 0.7;
  /** These three are undefined while they are still in `source`. With no source, the table has been dropped. */
  private openColumns: Int32Array[] | undefined;
  private openRank: Int32Array | undefined = sharedInts(0);
  private openTable: Int32Array | undefined = sharedInts(2 * FIRST_CAPACITY);
  private source: Source<RelationHandle> | undefined = undefined;

  constructor(readonly arity: number) {
    this.openColumns = Array.from({ length: arity }, () => sharedInts(1));
    this.masks = new Int32Array(arity);
    this.findRow = rowProbe(arity);
    this.code = batchCode(arity);
  }

  /** Row `r` of column `c` is `columns[c][r & masks[c]]`. */
  get columns(): Int32Array[] {
    return this.openColumns ?? this.fetchColumns();
  }

  /** Empty until `keepRanks`. */
  get rank(): Int32Array {
    return this.openRank ?? this.fetchRank();
  }

  /** See `RowTable`. */
  get table(): Int32Array {
    return this.openTable ?? this.fetchTable();
  }

  value(row: number, column: number): number {
    return this.columns[column][row & this.masks[column]];
  }

  tuple(row: number): number[] {
    return this.columns.map((_, column) => this.value(row, column));
  }

  /** The tuple's row, or -1. */
  find(values: ArrayLike<number>): number {
    this.findAll(this.asBatch(values), 1, oneRow);
    return oneRow[0];
  }

  /** The tuple's row. A new row is in `state`; an existing one is left as it is. */
  add(values: ArrayLike<number>, state: StateBits = PRESENT): number {
    this.addAll(this.asBatch(values), 1, oneRow, state);
    return oneRow[0];
  }

  /** As `find`, for up to `BATCH` tuples that lie one after another in `batch`. */
  findAll(batch: Int32Array, count: number, rows: Int32Array): void {
    this.code.findAll(this, batch, count, rows);
  }

  /** @internal See `BatchCode`. */
  dropKnown(batch: Int32Array, count: number, rows: Int32Array, states: StateBits = 0): number {
    return this.code.dropKnown(this, batch, count, rows, states);
  }

  /** As `add`, for up to `BATCH` tuples that lie one after another in `batch`. */
  addAll(batch: Int32Array, count: number, rows: Int32Array, state: StateBits = PRESENT): void {
    if (count > BATCH) throw new RangeError(`a batch holds at most ${BATCH} tuples`);
    if (count === 0) return;
    const first = this.size;
    takeMemory(4 * count * this.arity);
    this.requireTable();
    this.reserve(first + count);
    this.spreadFor(batch, count);
    this.appendAll(batch, count, rows);
    if (this.size > first) this.state.fill(state, first, this.size);
  }

  /** @internal As `addAll`, after `reserve` and `spreadFor`. The new rows are left in no state. */
  appendAll(batch: Int32Array, count: number, rows: Int32Array): void {
    this.size = this.code.addAll(this, batch, count, rows);
  }

  /** Makes room for `rows` rows in all. Adding does this itself; doing it first saves the steps between. */
  reserve(rows: number): void {
    if (this.grow(rows)) this.refill();
  }

  /** @internal As `reserve`, but tells whether the table has been emptied, and leaves it to the caller to `refill`. */
  grow(rows: number): boolean {
    if (rows > MAX_ROWS) throw new CapacityError(`a relation holds at most ${MAX_ROWS} rows`);
    // One spare row, which the table's read-ahead may touch.
    if (rows >= this.state.length) {
      const capacity = powerOfTwoFor(rows + 1);
      this.state = growBytes(this.state, capacity);
      if (this.rank.length > 0) this.openRank = growInts(this.rank, capacity);
      for (let column = 0; column < this.arity; column++) {
        if (this.masks[column] !== 0) this.columns[column] = growInts(this.columns[column], capacity);
      }
    }
    if (this.isTableDropped || rows <= this.table.length * this.mostLoad) return false;
    this.openTable = growTable(this.table, powerOfTwoFor(rows / 0.7)).fill(0, 0, this.table.length);
    return true;
  }

  /** @internal For a relation that gets only rows that are known to be new. The table is made again when it is next read. */
  dropTable(): void {
    [this.openColumns, this.openRank] = [this.columns, this.rank];
    this.openTable = this.source = undefined;
  }

  /** @internal To call before another thread may read the table. */
  requireTable(): void {
    if (this.isTableDropped) this.fetchTable();
  }

  /** @internal Gives a table to a relation that has dropped its own, and leaves it to the caller to fill. */
  withEmptyTable(): this {
    this.openTable = growTable(sharedInts(1), Math.max(2 * FIRST_CAPACITY, powerOfTwoFor(this.size / 0.7)));
    return this;
  }

  /** @internal After `dropTable`, appends some rows of another relation, which this one must lack, with their ranks. */
  appendRows(other: Relation, from: number, to: number): void {
    if (from >= to) return;
    this.grow(this.size + to - from);
    if (this.size === 0)
      for (let column = 0; column < this.arity; column++) this.columns[column][0] = other.value(from, column);
    for (let column = 0; column < this.arity; column++)
      if (this.isVariedByRows(column, other, from, to)) this.spread(column);
    this.writeRows(this.size, other, from, to);
    this.size += to - from;
  }

  /** @internal Whether `appendRows` would give memory to a column. */
  wouldSpreadBy(other: Relation, from: number): boolean {
    return this.masks.some((_, column) => this.isVariedByRows(column, other, from, other.size));
  }

  /** @internal The part of `appendRows` that any thread can do, where there is room and no column would spread. */
  writeRows(first: number, other: Relation, from: number, to: number): void {
    const end = first + to - from;
    takeMemory(4 * (to - from) * (this.arity + 1));
    for (let column = 0; column < this.arity; column++) {
      if (this.masks[column] === 0) continue;
      if (other.masks[column] === 0) this.columns[column].fill(other.columns[column][0], first, end);
      else this.columns[column].set(other.columns[column].subarray(from, to), first);
    }
    if (this.rank.length > 0) this.rank.set(other.rank.subarray(from, to), first);
    this.state.fill(PRESENT, first, end);
  }

  /** @internal Forgets the rows of a scratch relation, and keeps its memory. */
  clear(): void {
    if (this.size > 0) this.table.fill(0);
    this.size = 0;
  }

  /** @internal Enters all rows into the emptied table. Any thread can do that. */
  refill(): void {
    enterAll(this);
  }

  /** @internal Gives memory to each column in which these tuples bring a second value. */
  spreadFor(batch: Int32Array, count: number): void {
    for (let column = 0; column < this.arity; column++)
      if (this.masks[column] === 0 && this.isVariedBy(column, batch, count)) this.spread(column);
  }

  /** @internal Whether `spreadFor` would have anything to do. */
  wouldSpread(batch: Int32Array, count: number): boolean {
    for (let column = 0; column < this.arity; column++)
      if (this.masks[column] === 0 && this.isVariedBy(column, batch, count)) return true;
    return false;
  }

  /** @internal Lets the table get fuller from now on, so that a few more rows never have all the others entered again. */
  settle(): void {
    this.mostLoad = 0.8;
  }

  keepRanks(): void {
    if (this.rank.length === 0) this.openRank = sharedInts(this.state.length);
  }

  /** The index on these columns (ascending), which is created empty at first. See `KeyIndex.extend`. */
  index(columns: readonly number[]): KeyIndex {
    let index = this.existingIndex(columns);
    if (index === undefined) {
      index = new KeyIndex(this, columns);
      this.indexes.push(index);
    }
    return index;
  }

  existingIndex(columns: readonly number[]): KeyIndex | undefined {
    return this.indexes.find(({ key }) => key.length === columns.length && key.every((c, i) => c === columns[i]));
  }

  /** How many rows are in `state` (one bit). */
  count(state: StateBits): number {
    return countIn(this.stateWords(), state);
  }

  /** The rows that are in `state` (one bit) and not in `without`, ascending. */
  rows(state: StateBits, without: StateBits = 0): Int32Array {
    return rowsIn(this.stateWords(), this.size, state, without);
  }

  /** Makes every state in `to` hold exactly the rows of `from` (one bit). */
  copyState(from: StateBits, to: StateBits): void {
    copyIn(this.stateWords(), from, to);
  }

  /** Takes out of every state in `states` the rows that are not in `within` (one bit), or all rows. */
  clearState(states: StateBits, within: StateBits = 0): void {
    clearIn(this.stateWords(), states, within);
  }

  export(name: Export): RelationHandle {
    return {
      size: this.size,
      masks: Array.from(this.masks),
      columns: this.columns.map(name),
      state: name(this.state),
      rank: name(this.rank),
      table: name(this.table),
      indexes: this.indexes.map((index) => index.export(name)),
    };
  }

  static import(handle: RelationHandle, open: Import): Relation {
    const relation = new Relation(handle.columns.length);
    relation.size = handle.size;
    relation.masks.set(handle.masks);
    relation.varied = handle.masks.filter((mask) => mask !== 0).length;
    relation.source = { handle, open };
    relation.openColumns = relation.openRank = relation.openTable = undefined;
    relation.state = open.bytes(handle.state);
    for (const index of handle.indexes) relation.indexes.push(KeyIndex.import(relation, index, open));
    return relation;
  }

  /** @internal All but its indexes. */
  publish(wire: WireWriter): void {
    wire.int(this.size);
    for (let column = 0; column < this.arity; column++) {
      wire.int(this.masks[column]);
      wire.array(this.columns[column]);
    }
    wire.array(this.state);
    wire.array(this.rank);
    wire.array(this.isTableDropped ? NO_TABLE : this.table);
  }

  /** @internal */
  follow(wire: WireReader): void {
    const { columns } = this;
    this.size = wire.int();
    for (let column = 0; column < this.arity; column++) {
      this.masks[column] = wire.int();
      columns[column] = wire.ints(columns[column]);
    }
    this.state = wire.bytes(this.state);
    this.openRank = wire.ints(this.openRank);
    this.openTable = wire.ints(this.openTable);
  }

  private fetchColumns(): Int32Array[] {
    const { handle, open } = this.source as Source<RelationHandle>;
    this.openColumns = Array.from({ length: this.arity }, (_, column) => open.ints(handle.columns[column]));
    return this.openColumns;
  }

  private fetchRank(): Int32Array {
    const { handle, open } = this.source as Source<RelationHandle>;
    this.openRank = open.ints(handle.rank);
    return this.openRank;
  }

  private fetchTable(): Int32Array {
    if (this.source) this.openTable = this.source.open.ints(this.source.handle.table);
    else this.withEmptyTable().refill();
    return this.openTable as Int32Array;
  }

  private get isTableDropped(): boolean {
    return this.openTable === undefined && this.source === undefined;
  }

  private spread(column: number): void {
    takeMemory(4 * this.size);
    this.columns[column] = sharedInts(this.state.length).fill(this.columns[column][0], 0, this.size);
    this.masks[column] = -1;
    this.varied++;
  }

  private isVariedByRows(column: number, other: Relation, from: number, to: number): boolean {
    if (this.masks[column] !== 0) return false;
    const [only, values, mask] = [this.columns[column][0], other.columns[column], other.masks[column]];
    for (let row = from; row < to; row++) if (values[row & mask] !== only) return true;
    return false;
  }

  /** The state bytes, four at a time. Those past the last row are 0. */
  private stateWords(): Int32Array {
    return new Int32Array(this.state.buffer, 0, (this.size + 3) >>> 2);
  }

  private isVariedBy(column: number, batch: Int32Array, count: number): boolean {
    const { arity } = this;
    const only = this.size === 0 ? batch[column] : this.columns[column][0];
    for (let at = column; at < count * arity; at += arity) if (batch[at] !== only) return true;
    return false;
  }

  private asBatch(values: ArrayLike<number>): Int32Array {
    if (values.length !== this.arity) throw new RangeError(`expected ${this.arity} values, got ${values.length}`);
    if (oneTuple.length < this.arity) oneTuple = new Int32Array(this.arity);
    for (let column = 0; column < this.arity; column++) oneTuple[column] = values[column];
    return oneTuple;
  }
}
