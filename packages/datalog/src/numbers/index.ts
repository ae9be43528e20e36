/** What the int32 of a number, an unsigned or a float means, at a word size of 32 or 64. */

export * from "./bits.js";
export {
  addWords,
  integerOfDigits,
  integerRange,
  isInRange,
  type Numeric,
  toNumeric,
  type Words,
  wordBits,
  wordValue,
} from "./words.js";
