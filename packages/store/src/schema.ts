import type { SymbolTable } from "./symbols.js";
import type { WordTable } from "./words.js";

/**
 * A value that needs no store. `null` is nil, an array is a record, and an object is a branch of an ADT. Only an integer
 * past 2^53, which takes a word size of 64, comes as a bigint; any integer may be given as one.
 */
export type Value = number | bigint | string | null | Value[] | { branch: string; fields: Value[] };

export interface NamedTuple {
  readonly relation: string;
  readonly values: readonly Value[];
}

export interface NamedChange extends NamedTuple {
  readonly op: "insert" | "remove";
}

/** Gives a store's relations their names, and its int32s their meaning. Each method throws for what does not fit. */
export interface Schema {
  idOf(name: string): number;
  nameOf(relation: number): string;
  /** The relation that holds the facts of this one. */
  factsIn(relation: number): number;
  encode(relation: number, column: number, value: Value): number;
  decode(relation: number, column: number, bits: number): Value;
}

/** By name, the types of each relation's columns. A number is an integer of 32 bits. */
export type Declarations = Readonly<Record<string, readonly ("symbol" | "number")[]>>;

/** For a store without a program. */
export function schemaOf(declarations: Declarations, symbols: SymbolTable, words?: WordTable): Schema {
  const [names, types] = [Object.keys(declarations), Object.values(declarations)];
  for (const type of types.flat())
    if (type !== "symbol" && type !== "number")
      throw new TypeError(`a column is a "symbol" or a "number", not ${type}`);
  return {
    idOf(name) {
      if (names.includes(name)) return names.indexOf(name);
      throw new RangeError(`the store has no relation ${name}, only ${names.join(", ")}`);
    },
    nameOf: (relation) => names[relation],
    factsIn: (relation) => relation,
    encode(relation, column, value) {
      const isSymbol = types[relation][column] === "symbol";
      if (isSymbol && typeof value === "string") return symbols.intern(value);
      const number = typeof value === "bigint" ? Number(value) : value;
      if (!isSymbol && typeof number === "number" && number === (number | 0))
        return words?.of(number >> 31, number) ?? number;
      const wanted = isSymbol ? "a string" : "an integer of 32 bits";
      throw new TypeError(
        `value ${column + 1} of ${names[relation]} must be ${wanted}, not the ${typeof value} ${value}`,
      );
    },
    decode: (relation, column, bits) =>
      types[relation][column] === "symbol" ? symbols.text(bits) : (words?.low(bits) ?? bits),
  };
}
