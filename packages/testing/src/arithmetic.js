import * as narrow from "./operations.js";
import { fromBits, toBits } from "./values.js";
import * as wide from "./wide-operations.js";

const CHECKED = { ...narrow, fromBits, toBits, constant: ({ bits }) => bits };
const [NARROW, WIDE] = [CHECKED, wide].map((it) => ({ ...it, fits: () => true }));

/** All that depends on the word size. */
export function arithmeticOf({ wordSize, wraps }) {
  return wordSize === 64 ? WIDE : wraps ? NARROW : CHECKED;
}
