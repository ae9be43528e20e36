/** How a store's int32s become what C functions take, and back. */

import type { TypeId, ValueType } from "@backout/datalog/model";
import { bitsToFloat, floatToBits, type Words, wordBits, wordValue } from "@backout/datalog/numbers";
import {
  type Fork,
  foldTree,
  leaf,
  type Typed,
  typedValues,
  type Universe,
  unpackCompound,
} from "@backout/facts/values";
import { ffi, type Pointer } from "./ffi.js";
import { nativeTables, viewOf, type Word } from "./tables.js";

/** How the values of one type cross. */
export interface Passage {
  /** The C type. */
  readonly type: string;
  toNative(bits: number): unknown;
  fromNative(value: unknown): number;
}

const WIDE_TYPES = { number: "int64_t", unsigned: "uint64_t", float: "double" } as const;

/** For a functor that is not stateful: numbers as themselves, and symbols as C strings. */
export function plainPassage({ program, store }: Universe, type: TypeId): Passage {
  const [{ kind }, { words }] = [program.types[type], store];
  if (words !== undefined && kind !== "symbol") {
    const numeric = kind === "record" || kind === "adt" ? "number" : kind;
    return {
      type: WIDE_TYPES[numeric],
      toNative: (bits) => wordValue(words, numeric, bits),
      fromNative: (value) => wordBits(words, numeric, value as Word),
    };
  }
  switch (kind) {
    case "symbol": {
      const tables = nativeTables(program);
      const texts = new Map<number, Pointer>();
      const toNative = (id: number): Pointer => {
        const text = texts.get(id) ?? tables.textOf(tables.symbol(store.symbols.bytesOf(id)));
        texts.set(id, text);
        return text;
      };
      const fromNative = (text: unknown): number => {
        if (!text) throw new Error("it gave a null pointer for a symbol");
        const bytes = bytesOfText(text as Pointer);
        return store.symbols.internBytes(viewOf(bytes), 0, bytes.length);
      };
      return { type: "void *", toNative, fromNative };
    }
    case "float":
      return { type: "float", toNative: bitsToFloat, fromNative: (value) => floatToBits(value as number) };
    case "unsigned":
      return { type: "uint32_t", toNative: (bits) => bits >>> 0, fromNative: (value) => (value as number) | 0 };
    default:
      return { type: "int32_t", toNative: (bits) => bits, fromNative: (value) => value as number };
  }
}

/** A symbol is any bytes, so the text is decoded only where it is sure to come back the same. */
function bytesOfText(text: Pointer): Uint8Array {
  const { decode } = ffi();
  const decoded = decode.string(text);
  if (!decoded.includes("\ufffd")) return Buffer.from(decoded);
  let length = 0;
  while (decode.uint8(text + BigInt(length)) !== 0) length++;
  return decode(text, "uint8_t", length);
}

/** For a stateful functor: every value is a word, and symbols and records are ids in the native tables. */
export function statefulPassage(universe: Universe, type: TypeId): Passage {
  const exported = converter((value) => exportLevel(universe, value));
  const imported = converter((value) => importLevel(universe, value));
  const tables = nativeTables(universe.program);
  return {
    type: tables.wordType,
    toNative: (bits) => tables.toWord(exported({ type, bits })),
    fromNative: (word) => imported({ type, bits: tables.fromWord(word as Word) }),
  };
}

/** A number's int32 in other tables. */
function movedNumber(bits: number, from: Words | undefined, to: Words | undefined): number {
  return from && to ? to.of(from.high(bits), from.low(bits)) : bits;
}

/** Records share their parts, so each is converted once. */
function converter(level: (value: Typed) => Fork<Typed, number>): (value: Typed) => number {
  const converted: Map<number, number>[] = [];
  const open = (value: Typed): Fork<Typed, number> => {
    converted[value.type] ??= new Map();
    const known = converted[value.type].get(value.bits);
    if (known !== undefined) return leaf(known);
    const { children, join } = level(value);
    if (children.length === 0) return leaf(join([]));
    const remember = (fields: number[]): number => {
      const result = join(fields);
      converted[value.type].set(value.bits, result);
      return result;
    };
    return { children, join: remember };
  };
  return (value) => foldTree(value, open);
}

/** Soufflé's layout of an ADT value: an enum's branch index, `[index, field]` for one field, else `[index, [fields]]`. */
function exportLevel({ program, store }: Universe, { type: typeId, bits }: Typed): Fork<Typed, number> {
  const [type, tables] = [program.types[typeId], nativeTables(program)];
  if (type.kind === "symbol") return leaf(tables.symbol(store.symbols.bytesOf(bits)));
  if (type.kind !== "record" && type.kind !== "adt") return leaf(movedNumber(bits, store.words, tables.words));
  if (type.kind === "record" && bits === 0) return leaf(0);
  const children = unpackCompound(store, type, bits)?.fields;
  if (children === undefined) throw new Error(`an argument is no value of ${type.name}`);
  if (type.kind === "record") return { children, join: (fields) => tables.record(fields) };
  const index = store.records.field(bits, 0);
  if (isEnum(type)) return leaf(index);
  return {
    children,
    join: (fields) => tables.record([index, fields.length === 1 ? fields[0] : tables.record(fields)]),
  };
}

/** This also checks the result against its declared type, so nothing ill-formed reaches the store. */
function importLevel({ program, store }: Universe, { type: typeId, bits }: Typed): Fork<Typed, number> {
  const [type, tables] = [program.types[typeId], nativeTables(program)];
  if (type.kind === "symbol") {
    const bytes = tables.bytesOf(bits);
    return leaf(store.symbols.internBytes(viewOf(bytes), 0, bytes.length));
  }
  if (type.kind !== "record" && type.kind !== "adt") return leaf(movedNumber(bits, tables.words, store.words));
  if (type.kind === "record") {
    if (bits === 0) return leaf(0);
    const children = typedValues(type.fields, tables.fieldsOf(bits, type.fields.length));
    return { children, join: (fields) => store.records.pack(fields) };
  }
  const [index, content] = isEnum(type) ? [bits, 0] : tables.fieldsOf(bits, 2);
  const attributes = type.branches[index]?.fields;
  if (attributes === undefined) throw new Error(`${type.name} has no branch number ${tables.toWord(index)}`);
  const { length } = attributes;
  const values = length === 0 ? [] : length === 1 ? [content] : tables.fieldsOf(content, length);
  return { children: typedValues(attributes, values), join: (fields) => store.records.pack([index, ...fields]) };
}

function isEnum({ branches }: ValueType & { readonly kind: "adt" }): boolean {
  return branches.every(({ fields }) => fields.length === 0);
}
