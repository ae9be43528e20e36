import { floatToBits } from "../numbers/bits.js";
import { isInRange, type Numeric, wordBits } from "../numbers/words.js";
import type { Constant, NumericType, PrimitiveType, WordSize } from "../program.js";
import type { Report } from "../report.js";
import { exactValue } from "../syntax/constants.js";
import type { ExpressionOf } from "../syntax/tree.js";

const RANGES = {
  32: {
    number: "A number is from -2147483648 to 2147483647. An unsigned or a float holds more.",
    unsigned: "An unsigned is from 0 to 4294967295.",
    float: "A float is at most about 3.4 × 10^38.",
  },
  64: {
    number: "A number is from -9223372036854775808 to 9223372036854775807. An unsigned or a float holds more.",
    unsigned: "An unsigned is from 0 to 18446744073709551615.",
    float: "A float is at most about 1.8 × 10^308.",
  },
};

export function lowerNumeral(
  numeral: ExpressionOf<"numeral">,
  primitive: PrimitiveType,
  wordSize: WordSize,
  report: Report,
): Constant {
  const { value, text, position } = numeral;
  const type = primitive === "symbol" ? "number" : primitive;
  const exact = type === "float" ? value : exactValue(numeral);
  const fitsWide = type === "float" ? Number.isFinite(value) : isInRange(type, 64, exact);
  const fitsNarrow = type === "float" ? Number.isFinite(Math.fround(value)) : isInRange(type, 32, exact);
  if (!(wordSize === 64 ? fitsWide : fitsNarrow)) {
    const mend = RANGES[wordSize][type] + (fitsWide ? " For values of 64 bits, add --word-size 64." : "");
    // Soufflé accepts this one, in silence.
    const wraps = type === "unsigned" && value >= 0 && value < 2 ** 53;
    if (wraps) report.warn(position, `${text} wraps around to ${value >>> 0}`, mend);
    else report.error(position, `${text} is out of range for the type ${type}`, mend);
  }
  if (wordSize === 64) return wideConstant(type, exact);
  return { kind: "constant", bits: type === "float" ? floatToBits(value) : value | 0 };
}

function wideConstant(type: NumericType, value: Numeric): Constant {
  let high = 0;
  const keepHigh = (upper: number, low: number): number => {
    high = upper;
    return low;
  };
  const bits = wordBits({ of: keepHigh }, type, value);
  return high === 0 && bits >= 0 ? { kind: "constant", bits } : { kind: "constant", bits, high };
}
