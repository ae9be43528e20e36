import { bitsToFloat, bitsToNumber, type Words } from "@backout/datalog/numbers";

/** Enough to tell any two floats apart, and any two doubles. With `words`, a float is a double. */
const FLOAT_DIGITS = 9;
const DOUBLE_DIGITS = 17;
const SHORT_DIGITS = 6;

/** The number with the fewest digits that rounds to this float of 32 bits. */
export function shortestFloat(bits: number): number {
  const value = bitsToFloat(bits);
  if (value === 0 || !Number.isFinite(value)) return value;
  return Number(value.toPrecision(digitsFor(value, 1)));
}

/** As C's `%.9g` or `%.17g`, which is how Soufflé writes a float. */
export function printFloat(bits: number, words: Words | undefined): string {
  const digits = words ? DOUBLE_DIGITS : FLOAT_DIGITS;
  return printWithDigits(bitsToNumber("float", bits, words), digits);
}

/** As C's `%g`, but with more than its six digits where they would read back as another float. */
export function printShortFloat(bits: number, words: Words | undefined): string {
  const value = bitsToNumber("float", bits, words);
  if (words === undefined) return printWithDigits(value, digitsFor(value, SHORT_DIGITS));
  for (let digits = SHORT_DIGITS; ; digits++) {
    const text = printWithDigits(value, digits);
    if (digits === DOUBLE_DIGITS || Number(text) === value) return text;
  }
}

function digitsFor(value: number, least: number): number {
  let digits = least;
  while (digits < FLOAT_DIGITS && Math.fround(Number(value.toPrecision(digits))) !== value) digits++;
  return digits;
}

function printWithDigits(value: number, digits: number): string {
  if (Number.isNaN(value)) return "nan";
  if (value < 0 || Object.is(value, -0)) return `-${printWithDigits(-value, digits)}`;
  if (value === Number.POSITIVE_INFINITY) return "inf";
  const [mantissa, exponent] = roundHalfToEven(value, digits).split("e");
  const power = Number(exponent);
  if (power < -4 || power >= digits) return `${trimmed(mantissa)}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
  const figures = mantissa.replace(".", "");
  if (power < 0) return trimmed(`0.${"0".repeat(-power - 1)}${figures}`);
  return trimmed(`${figures.slice(0, power + 1)}.${figures.slice(power + 1)}`);
}

/** `decimal` has a point. */
function trimmed(decimal: string): string {
  return decimal.replace(/\.?0*$/, "");
}

/** In exponential form. JavaScript rounds an exact tie up, where C rounds it to the even digit. */
function roundHalfToEven(value: number, digits: number): string {
  const oneMore = value.toExponential(digits);
  const isTieAboveEven = /[02468]5e/.test(oneMore) && value.toExponential(100).replace(/0+e/, "e") === oneMore;
  return isTieAboveEven ? oneMore.replace("5e", "e") : value.toExponential(digits - 1);
}
