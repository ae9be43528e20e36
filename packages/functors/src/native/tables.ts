import type { WordSize } from "@backout/datalog/model";
import { wordBits, wordValue } from "@backout/datalog/numbers";
import { Store, WordTable } from "@backout/store";
import { allocate, type Pointer } from "./ffi.js";

/** Koffi takes either for an integer of 64 bits, and gives either. */
export type Word = number | bigint;

/** Ids start here, so that a number which a functor takes for an id is refused, and not misread. */
const FIRST_ID = 1 << 30;

/**
 * The symbols and records that libraries have seen. Libraries rely on what Soufflé's tables give them: a value has one id
 * and one address, which last. They keep those in static variables, so these tables serve all stores of the process.
 */
export class NativeTables {
  private readonly store = new Store([]);
  private readonly symbols = this.store.symbols;
  private readonly records = this.store.records;
  private readonly texts = new Map<number, Pointer>();
  private readonly arrays = new Map<number, Pointer>();
  /** With a word size of 64, what the int32s in these tables stand for. */
  readonly words: WordTable | undefined;
  /** Soufflé's `RamDomain`, as a C type. */
  readonly wordType: string;

  constructor(readonly wordSize: WordSize) {
    this.words = wordSize === 64 ? new WordTable() : undefined;
    this.wordType = `int${wordSize}_t`;
  }

  /** An int32 of these tables as a `RamDomain`. */
  toWord(bits: number): Word {
    return this.words ? wordValue(this.words, "number", bits) : bits;
  }

  fromWord(word: Word): number {
    return this.words ? wordBits(this.words, "number", word) : (word as number);
  }

  symbol(bytes: Uint8Array): number {
    return FIRST_ID + this.symbols.internBytes(viewOf(bytes), 0, bytes.length);
  }

  bytesOf(symbol: number): Buffer {
    if (symbol < FIRST_ID || symbol - FIRST_ID >= this.symbols.size)
      throw new Error(`${this.toWord(symbol)} is no symbol`);
    return this.symbols.bytesOf(symbol - FIRST_ID);
  }

  /** The symbol as a C string. */
  textOf(symbol: number): Pointer {
    const known = this.texts.get(symbol);
    if (known !== undefined) return known;
    const text = this.bytesOf(symbol);
    const { address, bytes } = allocate(text.length + 1);
    bytes.set(text);
    this.texts.set(symbol, address);
    return address;
  }

  record(fields: ArrayLike<number>): number {
    return FIRST_ID + this.records.pack(fields);
  }

  fieldsOf(record: number, arity: number): number[] {
    if (record > FIRST_ID && record - FIRST_ID < this.records.size && this.records.hasArity(record - FIRST_ID, arity))
      return this.records.unpack(record - FIRST_ID);
    throw new Error(`${record === 0 ? "nil" : this.toWord(record)} is no record of ${arity} fields`);
  }

  /** The record as a C array. */
  arrayOf(record: number, arity: number): Pointer {
    const fields = this.fieldsOf(record, arity);
    const known = this.arrays.get(record);
    if (known !== undefined) return known;
    const { address, bytes } = allocate((this.wordSize / 8) * arity);
    if (this.words === undefined) new Int32Array(bytes.buffer, bytes.byteOffset, arity).set(fields);
    else new BigInt64Array(bytes.buffer, bytes.byteOffset, arity).set(fields.map((bits) => BigInt(this.toWord(bits))));
    this.arrays.set(record, address);
    return address;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

const tables: Partial<Record<WordSize, NativeTables>> = {};

export function nativeTables({ wordSize }: { readonly wordSize?: 64 }): NativeTables {
  const size = wordSize ?? 32;
  tables[size] ??= new NativeTables(size);
  return tables[size];
}
