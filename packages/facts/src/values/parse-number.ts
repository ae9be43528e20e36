import type { NumericType, WordSize } from "@backout/datalog/model";
import {
  floatToBits,
  integerOfDigits,
  integerRange,
  isInRange,
  type Numeric,
  type Words,
  wordBits,
} from "@backout/datalog/numbers";
import { Misfit, quoted } from "./misfit.js";

type Interner = Pick<Words, "of">;

const FLOAT_SIZES = { 32: "1.4e-45 to 3.4e+38", 64: "4.9e-324 to 1.8e+308" };
const MEND_WORD_SIZE = "Correct the value, or add --word-size 64 for values of 64 bits.";
const BEYOND_DOUBLES = Symbol("beyond doubles");
const INTEGER = /^([+-]?)(\d+|0x[\da-f]+|0b[01]+)$/i;
const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
const HEXADECIMAL = /^([+-]?)0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?(?:p([+-]?\d+))?$/i;
const NON_FINITE = /^([+-]?)(?:(nan)|inf|infinity)$/i;

export const TYPE_NAMES: Readonly<Record<NumericType, string>> = {
  number: "a number",
  unsigned: "an unsigned number",
  float: "a float",
};

/** The int32 of the number that `text` spells. `words` are there with a word size of 64. */
export function parseNumber(type: NumericType, text: string, words: Interner | undefined): number {
  const value = type === "float" ? floatOf(text) : integerOf(text);
  if (value === undefined) throw new Misfit(`${quoted(text)} is not ${TYPE_NAMES[type]}`, mendFor(type, text));
  if (value === BEYOND_DOUBLES) throw notAFloat(text, words ? 64 : 32, false);
  return numberToBits(type, value, words, text);
}

export function numberToBits(type: NumericType, value: Numeric, words: Interner | undefined, text?: string): number {
  const wordSize = words ? 64 : 32;
  if (type === "float") {
    const double = Number(value);
    const rounded = words ? double : Math.fround(double);
    const isGivenFinite = typeof value === "bigint" || Number.isFinite(double);
    if (isGivenFinite && (!Number.isFinite(rounded) || (rounded === 0 && double !== 0)))
      throw notAFloat(text ?? String(value), wordSize, Number.isFinite(double));
    return words ? wordBits(words, type, double) : floatToBits(double);
  }
  const [least, greatest] = integerRange(type, wordSize);
  if (value < least || value > greatest) {
    throw new Misfit(
      `${quoted(text ?? String(value))} is out of range: ${TYPE_NAMES[type]} is from ${least} to ${greatest}`,
      isInRange(type, 64, value) ? MEND_WORD_SIZE : "Correct the value, or declare the attribute as a symbol.",
    );
  }
  if (typeof value === "number" && !Number.isSafeInteger(value)) throw notAnInteger(type, value, text ?? String(value));
  return words ? wordBits(words, type, value) : Number(value) | 0;
}

function notAnInteger(type: NumericType, value: number, text: string): Misfit {
  if (!Number.isInteger(value)) return new Misfit(`${text} is not a whole number`, mendFor(type, text));
  return new Misfit(
    `${text} is past 2^53, where a double may have lost digits`,
    "In JavaScript give a bigint, and in a file plain digits.",
  );
}

function integerOf(text: string): Numeric | undefined {
  const match = INTEGER.exec(text);
  return match === null ? undefined : integerOfDigits(match[2], match[1] === "-");
}

function floatOf(text: string): number | typeof BEYOND_DOUBLES | undefined {
  const decimal = DECIMAL.exec(text);
  if (decimal !== null) return withinDoubles(Number(text), decimal[1]);
  const hexadecimal = HEXADECIMAL.exec(text);
  if (hexadecimal !== null) {
    const [, sign, whole, fraction = "", exponent = "0"] = hexadecimal;
    const size = Number(`0x${whole}${fraction}`) * 2 ** (Number(exponent) - 4 * fraction.length);
    return withinDoubles(sign === "-" ? -size : size, whole + fraction);
  }
  const nonFinite = NON_FINITE.exec(text);
  if (nonFinite === null) return undefined;
  return nonFinite[2] ? Number.NaN : Number(`${nonFinite[1]}Infinity`);
}

function withinDoubles(value: number, digits: string): number | typeof BEYOND_DOUBLES {
  return !Number.isFinite(value) || (value === 0 && /[^0.]/.test(digits)) ? BEYOND_DOUBLES : value;
}

function notAFloat(text: string, wordSize: WordSize, isDouble: boolean): Misfit {
  return new Misfit(
    `${quoted(text)} is out of range: a float is 0, or from ${FLOAT_SIZES[wordSize]} in size`,
    isDouble ? MEND_WORD_SIZE : "Correct the value, or scale the attribute.",
  );
}

function mendFor(type: NumericType, text: string): string {
  if (text === "") return "Fill in the value: there is no empty number.";
  if (/^["'].*["']$/.test(text)) return "Remove the quotes, or add rfc4180=true to the .input directive.";
  if (/^[\u2212\u2013]/.test(text)) return 'Write the minus sign as "-".';
  if (/^[+-]?\d+,\d+$/.test(text) && type === "float") {
    return "If this is a decimal comma, write a point instead. If it separates thousands, remove it.";
  }
  if (/^[+-]?\d{1,3}([,.'_\s]\d{3})+([.,]\d+)?$/.test(text)) return "Write the number without thousands separators.";
  if (/^[+-]?\d+,\d+$/.test(text)) return "Write a whole number, or declare a float and use a point for the comma.";
  if (DECIMAL.test(text)) return "Write a whole number in plain digits, or declare the attribute as a float.";
  return "Write the value in digits, or declare the attribute as a symbol.";
}
