import type { PrimitiveType, Program, TypeId } from "@backout/datalog/model";
import { wordValue } from "@backout/datalog/numbers";
import type { Tuple } from "@backout/protocol";
import type { Store, Value } from "@backout/store";
import { isCompound, type Typed, typedValues, type Universe, unpackCompound } from "./compound.js";
import { shortestFloat } from "./print-float.js";
import { symbolText } from "./symbol-text.js";
import { type Fork, foldTree, leaf } from "./tree.js";

/** Texts are kept by their ids, in pages of 2^6. With millions of them, a `Map` takes longer than the decoding. */
const PAGE_BITS = 6;

export type { Value };

/** A float becomes the shortest decimal that reads back the same. Equal records become the same object. */
export function decodeTuple(program: Program, store: Store, tuple: Tuple): Value[] {
  return decodeValues({ program, store }, typedValues(program.relations[tuple.relation].attributes, tuple.values));
}

/** As `decodeTuple`, for many single values of one type. */
export function valueDecoder(universe: Universe, typeId: TypeId): (bits: number) => Value {
  const type = universe.program.types[typeId];
  if (isCompound(type)) return (bits) => decodeValues(universe, [{ type: typeId, bits }])[0];
  return (bits) => decodePrimitive(universe.store, type.kind, bits);
}

/** As `decodeTuple`, for many tuples. They share the string of each symbol, which a large update repeats many times. */
export function tupleDecoder({ program, store }: Universe): (tuple: Tuple) => Value[] {
  const pages = new Map<number, string[]>();
  const decode = (bits: number, type: TypeId): Value => {
    if (program.types[type].kind !== "symbol") return valueDecoder({ program, store }, type)(bits);
    let texts = pages.get(bits >> PAGE_BITS);
    if (texts === undefined) {
      texts = new Array<string>(1 << PAGE_BITS);
      pages.set(bits >> PAGE_BITS, texts);
    }
    const at = bits & (texts.length - 1);
    texts[at] ??= symbolText(store.symbols, bits);
    return texts[at];
  };
  return ({ relation, values }) =>
    program.relations[relation].attributes.map(({ type }, at) => decode(values[at], type));
}

function decodePrimitive(store: Store, type: PrimitiveType, bits: number): Value {
  if (store.words !== undefined && type !== "symbol") return wordValue(store.words, type, bits);
  switch (type) {
    case "number":
      return bits;
    case "unsigned":
      return bits >>> 0;
    case "float":
      return shortestFloat(bits);
    case "symbol":
      return symbolText(store.symbols, bits);
  }
}

function decodeValues({ program, store }: Universe, values: readonly Typed[]): Value[] {
  // Records share their parts, so a tree can be exponentially larger than the store that holds it.
  const decodedByType: Map<number, Value>[] = [];

  function open({ type: typeId, bits }: Typed): Fork<Typed, Value> {
    const type = program.types[typeId];
    if (!isCompound(type)) return leaf(decodePrimitive(store, type.kind, bits));
    decodedByType[typeId] ??= new Map();
    const decoded = decodedByType[typeId];
    const compound = decoded.has(bits) ? undefined : unpackCompound(store, type, bits);
    if (compound === undefined) return leaf(decoded.get(bits) ?? null);
    const { branch } = compound;
    const join = (fields: Value[]): Value => {
      const value = branch === undefined ? fields : { branch, fields };
      decoded.set(bits, value);
      return value;
    };
    return { children: compound.fields, join };
  }

  return values.map((value) => foldTree(value, open));
}
