import type { Constant, SymbolConstant } from "@backout/datalog/model";
import type { Store } from "@backout/store";

/** The int32 that a constant of the program has in a store. */
export function constantBits({ symbols, words }: Store, constant: Constant | SymbolConstant): number {
  if (constant.kind === "symbol") return symbols.intern(constant.text);
  return constant.high === undefined || words === undefined ? constant.bits : words.of(constant.high, constant.bits);
}
