import type { NumericType } from "@backout/datalog/model";
import { type Numeric, toNumeric, type Words, wordBits, wordValue } from "@backout/datalog/numbers";

const LEAST_NUMBER = -(2n ** 63n);

/**
 * Arithmetic at 64 bits, on values and not on their int32s, so that only a term's result is interned. Each operation on
 * integers is tried in doubles, and only what is not exact there is done again in bigints. No integer is ever -0.
 */
export class Wide {
  constructor(private readonly words: Words) {}

  value(type: NumericType, bits: number): Numeric {
    return wordValue(this.words, type, bits);
  }

  bits(type: NumericType, value: Numeric): number {
    return wordBits(this.words, type, value);
  }

  /** Any integer, brought into the range of a type. */
  wrap(isSigned: boolean, value: Numeric): Numeric {
    return typeof value === "number" && isExact(isSigned, value) ? value : wrapped(isSigned, BigInt(value));
  }

  add(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number" && isExact(isSigned, a + b)) return a + b;
    return wrapped(isSigned, BigInt(a) + BigInt(b));
  }

  subtract(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number" && isExact(isSigned, a - b)) return a - b;
    return wrapped(isSigned, BigInt(a) - BigInt(b));
  }

  multiply(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number" && isExact(isSigned, a * b)) return a * b + 0;
    return wrapped(isSigned, BigInt(a) * BigInt(b));
  }

  divide(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number") return (a - (a % b)) / b + 0;
    return wrapped(isSigned, BigInt(a) / BigInt(b));
  }

  remainder(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number") return (a % b) + 0;
    return wrapped(isSigned, BigInt(a) % BigInt(b));
  }

  /** Soufflé takes powers in doubles, so one past 2^53 is rounded. JavaScript's own may miss the nearest double. */
  power(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    const [base, exponent] = [Number(a), Number(b)];
    const rough = base ** exponent;
    const isDelicate = Math.abs(rough) > 2 ** 50 && Math.abs(rough) < 2 ** 65;
    return this.truncate(isSigned, isDelicate ? Number(BigInt(base) ** BigInt(exponent)) : rough);
  }

  /** A double that is out of range gives what it does on the x86. */
  truncate(isSigned: boolean, value: number): Numeric {
    if (!isSigned && value >= 2 ** 64) return 0;
    const fits = value >= -(2 ** 63) && (value < 2 ** 63 || !isSigned);
    return this.wrap(isSigned, fits ? Math.trunc(value) + 0 : LEAST_NUMBER);
  }

  and(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number") return this.join(isSigned, highOf(a) & highOf(b), a & b);
    return wrapped(isSigned, BigInt(a) & BigInt(b));
  }

  or(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number") return this.join(isSigned, highOf(a) | highOf(b), a | b);
    return wrapped(isSigned, BigInt(a) | BigInt(b));
  }

  xor(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number" && typeof b === "number") return this.join(isSigned, highOf(a) ^ highOf(b), a ^ b);
    return wrapped(isSigned, BigInt(a) ^ BigInt(b));
  }

  shiftLeft(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    return this.multiply(isSigned, a, POWERS_OF_TWO[countOf(b)]);
  }

  /** A negative number keeps its sign. */
  shiftRight(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    if (typeof a === "number") return Math.floor(a / POWERS_OF_TWO[countOf(b)]);
    return wrapped(isSigned, a >> BigInt(countOf(b)));
  }

  shiftInZeros(isSigned: boolean, a: Numeric, b: Numeric): Numeric {
    return this.wrap(isSigned, this.shiftRight(false, this.wrap(false, a), b));
  }

  /** The next integer of a range. It does not wrap around, so that the range ends. */
  next(at: Numeric, step: Numeric): Numeric {
    if (typeof at === "number" && typeof step === "number" && Number.isSafeInteger(at + step)) return at + step;
    return toNumeric(BigInt(at) + BigInt(step));
  }

  /** Whether some steps from `from`, or none, end at `at`. */
  isOnStep(at: Numeric, from: Numeric, step: Numeric): boolean {
    if (at === from) return true;
    const isAhead = step > 0 ? at > from : step < 0 && at < from;
    return isAhead && this.remainder(true, this.next(at, -from), step) === 0;
  }

  private join(isSigned: boolean, high: number, low: number): Numeric {
    return this.wrap(isSigned, high * 2 ** 32 + (low >>> 0));
  }
}

const POWERS_OF_TWO = Float64Array.from({ length: 64 }, (_, count) => Number(1n << BigInt(count)));

function isExact(isSigned: boolean, value: number): boolean {
  return value <= Number.MAX_SAFE_INTEGER && value >= (isSigned ? Number.MIN_SAFE_INTEGER : 0);
}

function wrapped(isSigned: boolean, value: bigint): Numeric {
  return toNumeric(isSigned ? BigInt.asIntN(64, value) : BigInt.asUintN(64, value));
}

function highOf(value: number): number {
  return Math.floor(value / 2 ** 32);
}

/** Only the low six bits of a shift count. */
function countOf(value: Numeric): number {
  return typeof value === "number" ? value & 63 : Number(value & 63n);
}
