import * as narrow from "./operations.js";
import { fromBits, toBits } from "./values.js";
import * as wide from "./wide-operations.js";

const NARROW = { ...narrow, fromBits, toBits, constant: ({ bits }) => bits };

/** All that depends on the word size. */
export function arithmeticOf({ wordSize }) {
  return wordSize === 64 ? wide : NARROW;
}
