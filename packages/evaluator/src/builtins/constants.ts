import type { Constant, SymbolConstant } from "@backout/datalog/model";
import type { Store } from "@backout/store";

/** The int32 that a constant of the program has in a store. */
export function constantBits({ symbols, words }: Store, constant: Constant | SymbolConstant): number {
  if (constant.kind === "symbol") return symbols.intern(constant.text);
  return constant.high === undefined || words === undefined ? constant.bits : words.of(constant.high, constant.bits);
}

/** The constant that has this int32 in a store. */
export function constantOf({ words }: Store, bits: number): Constant {
  if (words === undefined || bits >= 0) return { kind: "constant", bits };
  return { kind: "constant", bits: words.low(bits), high: words.high(bits) };
}
