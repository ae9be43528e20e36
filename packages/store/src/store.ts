import type { StoreHandle, StoreImage, Tuple, TupleRef } from "@backout/protocol";
import type { Export, Import } from "./handle.js";
import { Numbering } from "./numbering.js";
import { rowsMatching } from "./patterns.js";
import { RecordTable } from "./records.js";
import { Relation } from "./relation.js";
import { type Declarations, type NamedTuple, type Schema, schemaOf, type Value } from "./schema.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";
import { PRESENT, State, type StateBits } from "./state.js";
import { enterStrings, imageOfRows, imageOfStrings, relationOf } from "./store-image.js";
import { SymbolTable } from "./symbols.js";
import type { View } from "./view.js";
import { WordTable } from "./words.js";

/** Relations, with the symbols and records that their values stand for. */
export class Store {
  readonly symbols: SymbolTable;
  readonly records: RecordTable;
  readonly relations: Relation[];
  /** @internal By relation. */
  readonly views = new Map<number, View>();
  /** The calls that take or give names need it. An engine sets that of its program. */
  schema: Schema | undefined;
  /** @internal An engine has derived tuples from these facts. */
  isEvaluated = false;
  private numberings: Numbering[] = [];

  /** A relation that is given only by its arity has no name. `words` make the word size 64. Stores that share them can pass numbers on as they are, and with `values` symbols and records too. */
  constructor(
    relations: Declarations | readonly number[],
    readonly words?: WordTable,
    values?: Pick<Store, "symbols" | "records">,
  ) {
    this.symbols = values?.symbols ?? new SymbolTable();
    this.records = values?.records ?? new RecordTable();
    const areArities = Array.isArray(relations);
    this.relations = Object.values(relations).map((it) => new Relation(areArities ? it : it.length));
    this.schema = areArities ? undefined : schemaOf(relations as Declarations, this.symbols, words);
  }

  insert(relation: string, values: readonly Value[]): void {
    const fact = this.factToWrite({ relation, values });
    const row = this.relations[fact.relation].add(fact.values);
    this.relations[fact.relation].state[row] |= PRESENT;
  }

  /** The tuple keeps its row, and stays in the states that were copied from the current one. */
  remove(relation: string, values: readonly Value[]): void {
    const fact = this.factToWrite({ relation, values });
    const row = this.relations[fact.relation].find(fact.values);
    if (row >= 0) this.relations[fact.relation].state[row] &= ~PRESENT;
  }

  has(relation: string, values: readonly Value[], state: StateBits = State.current): boolean {
    const { relation: id, row } = this.find({ relation, values });
    return row >= 0 && (this.relations[id].state[row] & state) !== 0;
  }

  /** Those that match `pattern`, in which `undefined` stands for any value, or else all. */
  tuples(relation: string, pattern?: readonly (Value | undefined)[], state: StateBits = State.current): Value[][] {
    const id = this.idOf(relation);
    const values = pattern ? this.encodeValues(id, pattern, true) : [];
    return Array.from(
      rowsMatching(this, { relation: id, values }, state),
      (row) => this.decode({ relation: id, row }).values,
    );
  }

  /** How many tuples of a relation are in a state, whether or not they are stored. */
  count(relation: string | number, state: StateBits = State.current): number {
    const id = this.idOf(relation);
    return (this.views.get(id) ?? this.relations[id]).count(state);
  }

  /** Makes every state in `to` hold exactly the tuples of `from`. */
  copyState(from: StateBits, to: StateBits): void {
    for (const relation of this.relations) relation.copyState(from, to);
  }

  /** Its place in `relations`. */
  idOf(relation: string | number): number {
    return typeof relation === "number" ? relation : this.requireSchema().idOf(relation);
  }

  /** The tuple's row, which is -1 if no state has had it. */
  find({ relation, values }: NamedTuple): TupleRef {
    const id = this.idOf(relation);
    return { relation: id, row: this.relations[id].find(this.encodeValues(id, values, false) as number[]) };
  }

  decode({ relation, row }: TupleRef): NamedTuple & { values: Value[] } {
    const schema = this.requireSchema();
    const values = this.relations[relation].tuple(row).map((bits, column) => schema.decode(relation, column, bits));
    return { relation: schema.nameOf(relation), values };
  }

  /** As int32s, in the relation that holds the facts. A fact that has that form already stays as it is. */
  encodeFact(fact: NamedTuple | Tuple): Tuple {
    if (typeof fact.relation === "number") return fact as Tuple;
    const id = this.idOf(fact.relation);
    return {
      relation: this.requireSchema().factsIn(id),
      values: this.encodeValues(id, fact.values, false) as number[],
    };
  }

  /** @internal The rows of the tuples that are in `state` and not in `without`, whether or not they were stored. */
  rows(relation: number, state: StateBits, without: StateBits = 0): Int32Array {
    this.views.get(relation)?.exposeDifference(state, without);
    return this.relations[relation].rows(state, without);
  }

  /** The numbering that `ord` names by its second operand. At first it leaves every id as it is. */
  numbering(index: number): Numbering {
    while (this.numberings.length <= index) this.numberings.push(new Numbering());
    return this.numberings[index];
  }

  /** What another thread needs to read these relations, or all. It is good until this store is written again. */
  export(relations: Iterable<number> = this.relations.keys()): { handle: StoreHandle; buffers: SharedArrayBuffer[] } {
    const buffers: SharedArrayBuffer[] = [];
    const name: Export = (array) => [buffers.push(array.buffer as SharedArrayBuffer) - 1, array.length];
    const handle: StoreHandle = {
      symbols: this.symbols.export(name),
      records: this.records.export(name),
      ...(this.words && { words: this.words.export(name) }),
      relations: Array.from(relations, (id) => [id, this.relations[id].export(name)] as const),
      numberings: this.numberings.map((numbering) => numbering.export(name)),
    };
    return { handle, buffers };
  }

  /** @internal All that the values stand for, without the relations. */
  publishValues(wire: WireWriter): void {
    for (const table of [this.symbols, this.records, this.words]) table?.publish(wire);
    wire.int(this.numberings.length);
    for (const numbering of this.numberings) numbering.publish(wire);
  }

  /** @internal */
  followValues(wire: WireReader): void {
    for (const table of [this.symbols, this.records, this.words]) table?.follow(wire);
    for (let index = 0, count = wire.int(); index < count; index++) this.numbering(index).follow(wire);
  }

  /** A copy of all that the store holds, for another process. */
  image(relations: readonly Relation[] = this.relations): StoreImage {
    const { symbols, records } = this;
    return {
      symbols: imageOfStrings(symbols),
      records: imageOfStrings(records),
      ...(this.words && { words: imageOfStrings(this.words) }),
      relations: relations.map(imageOfRows),
    };
  }

  /** A store of its own, in which every id and every row is what it was in the image's. */
  static fromImage(image: StoreImage): Store {
    const store = new Store([], image.words && new WordTable());
    if (image.words && store.words) enterStrings(image.words, store.words);
    enterStrings(image.symbols, store.symbols);
    enterStrings(image.records, store.records);
    for (const rows of image.relations) store.relations.push(relationOf(rows));
    return store;
  }

  /** A view for reading only. The relations that were not exported are holes in `relations`. */
  static import(handle: StoreHandle, buffers: readonly SharedArrayBuffer[]): Store {
    const open: Import = {
      ints: ([buffer, length]) => new Int32Array(buffers[buffer], 0, length),
      bytes: ([buffer, length]) => new Uint8Array(buffers[buffer], 0, length),
    };
    const store = new Store([], handle.words && new WordTable());
    if (handle.words) store.words?.import(handle.words, open);
    store.symbols.import(handle.symbols, open);
    store.records.import(handle.records, open);
    for (const [id, relation] of handle.relations) store.relations[id] = Relation.import(relation, open);
    store.numberings = (handle.numberings ?? []).map((numbering) => Numbering.import(numbering, open));
    return store;
  }

  private factToWrite(fact: NamedTuple): Tuple {
    if (this.isEvaluated) throw new Error("an engine has evaluated this store: change its facts with engine.update");
    return this.encodeFact(fact);
  }

  private encodeValues(id: number, values: readonly (Value | undefined)[], isPattern: boolean): (number | undefined)[] {
    const [schema, { arity }] = [this.requireSchema(), this.relations[id]];
    if (!Array.isArray(values) || values.length !== arity)
      throw new TypeError(`a tuple of ${schema.nameOf(id)} is an array of length ${arity}`);
    return Array.from(values, (value, column) =>
      isPattern && value === undefined ? undefined : schema.encode(id, column, value),
    );
  }

  private requireSchema(): Schema {
    if (this.schema) return this.schema;
    throw new TypeError(
      'this store knows no names: make it by createStore, or as new Store({ edge: ["symbol", "symbol"] })',
    );
  }
}
