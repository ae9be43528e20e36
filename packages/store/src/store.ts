import type { Export, Import, StoreHandle } from "./handle.js";
import { Numbering } from "./numbering.js";
import { RecordTable } from "./records.js";
import { Relation } from "./relation.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";
import type { StateBits } from "./state.js";
import { enterStrings, imageOfRows, imageOfStrings, relationOf, type StoreImage } from "./store-image.js";
import { SymbolTable } from "./symbols.js";
import type { View } from "./view.js";
import { WordTable } from "./words.js";

/** Relations, with the symbols and records that their values stand for. */
export class Store {
  readonly symbols = new SymbolTable();
  readonly records = new RecordTable();
  readonly relations: Relation[];
  /** @internal By relation. */
  readonly views = new Map<number, View>();
  private numberings: Numbering[] = [];

  /** `words` make the word size 64. Stores that share them can pass numbers on as they are. */
  constructor(
    arities: readonly number[],
    readonly words?: WordTable,
  ) {
    this.relations = arities.map((arity) => new Relation(arity));
  }

  /** @internal How many tuples of a relation are in a state, whether or not they are stored. */
  count(relation: number, state: StateBits): number {
    return (this.views.get(relation) ?? this.relations[relation]).count(state);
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
  image(): StoreImage {
    const { symbols, records, relations } = this;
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
}
