// What Soufflé's interpreter computes on x86-64. Where it would stop with an error, the result is undefined.
import { fromBits, sameValue, toBits } from "./values.js";

const INT_MIN = -(2 ** 31);

/** An operation on values whose first is of the primitive type `kind`. `ord` is the caller's business. */
export function operate(operator, kind, values) {
  const operands = values.map((value) => (typeof value === "string" ? value : fromBits(kind, value)));
  const [a, b, c] = operands;
  switch (operator) {
    case "cat":
      return operands.join("");
    case "strlen":
      return Buffer.byteLength(a);
    case "substr":
      return b < 0
        ? ""
        : Buffer.from(a)
            .subarray(b, c < 0 ? undefined : b + c)
            .toString();
    case "min":
      return values.reduce((best, value) => (compare("<", kind, value, best) ? value : best));
    case "max":
      return values.reduce((best, value) => (compare(">", kind, value, best) ? value : best));
    case "to_string":
      return kind === "float" ? formatFloat(a) : String(a);
    case "to_number":
    case "to_unsigned":
    case "to_float":
      return convert(a, kind, operator.slice("to_".length));
    default: {
      const result = calculate(operator, kind, a, b);
      return result === undefined ? undefined : toBits(kind, result);
    }
  }
}

/** Whether the true result of an operation, or of an aggregate on its members, is an integer of 32 bits, if it is to be one. */
export function fits(operator, kind, values) {
  const isInside = (type, exact) => exact === (type === "number" ? BigInt.asIntN : BigInt.asUintN)(32, exact);
  if (kind === "symbol" || !/^([-+*/^]|neg|sum|to_number|to_unsigned)$/.test(operator)) return true;
  const numbers = values.map((bits) => fromBits(kind, bits));
  if (operator.startsWith("to_"))
    return (
      kind !== "float" || (Number.isFinite(numbers[0]) && isInside(operator.slice(3), BigInt(Math.trunc(numbers[0]))))
    );
  if (kind === "float") return true;
  const [a, b] = numbers.map(BigInt);
  if (operator === "^" && (b < 0n || b > 64n)) return b < 0n ? a !== 0n : a * a <= 1n;
  const exact = {
    "+": () => a + b,
    "-": () => a - b,
    "*": () => a * b,
    "/": () => (b === 0n ? 0n : a / b),
    "^": () => a ** b,
    neg: () => -a,
    sum: () => numbers.reduce((total, value) => total + BigInt(value), 0n),
  };
  return isInside(kind, exact[operator]());
}

export function calculate(operator, kind, a, b) {
  const isFloat = kind === "float";
  switch (operator) {
    case "+":
      return a + b;
    case "-":
      return a - b;
    case "*":
      return isFloat ? a * b : Math.imul(a, b);
    case "/":
      return isFloat || b !== 0 ? a / b : undefined;
    case "%":
      return b !== 0 ? a % b : undefined;
    case "^":
      // In C, 1 to any power is 1, and so is -1 to an infinite one.
      return isFloat ? (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b) : truncate(a ** b, kind);
    case "neg":
      return -a;
    case "band":
      return a & b;
    case "bor":
      return a | b;
    case "bxor":
      return a ^ b;
    case "bnot":
      return ~a;
    case "bshl":
      return a << b;
    case "bshr":
      return kind === "unsigned" ? a >>> b : a >> b;
    case "bshru":
      return a >>> b;
    case "land":
      return Number(a !== 0 && b !== 0);
    case "lor":
      return Number(a !== 0 || b !== 0);
    case "lxor":
      return Number((a !== 0) !== (b !== 0));
    case "lnot":
      return Number(a === 0);
    default:
      throw new Error(`the naive evaluator has no operator ${operator}`);
  }
}

/** A float out of range becomes the least number; an unsigned is the low half of a 64-bit conversion. */
function truncate(real, kind) {
  if (kind === "unsigned") return Math.abs(real) < 2 ** 63 ? real >>> 0 : 0;
  return real > INT_MIN && real < 2 ** 31 ? real | 0 : INT_MIN;
}

function convert(value, from, to) {
  if (from !== "symbol") return toBits(to, from === "float" && to !== "float" ? truncate(value, to) : value);
  const number = to === "float" ? readFloat(value) : readInteger(value, to);
  return number === undefined ? undefined : toBits(to, number);
}

/** Like C's `strtol`, these read the longest start of the text that is a number. */
function readInteger(text, kind) {
  const [, sign, digits] = /^\s*([-+]?)(0x[\da-fA-F]+|0b[01]+|\d+)/.exec(text) ?? [];
  const value = (sign === "-" ? -1 : 1) * Number(digits);
  const fits = kind === "number" ? value >= INT_MIN && value < 2 ** 31 : sign !== "-" && value < 2 ** 32;
  return fits ? value : undefined;
}

export function readFloat(text, round = Math.fround) {
  const [, sign, digits] =
    /^\s*([-+]?)(inf|nan|0x[\da-f]+|(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)/.exec(text.toLowerCase()) ?? [];
  if (digits === undefined) return undefined;
  const size = digits === "inf" ? Infinity : round(Number(digits));
  return size === Infinity && digits !== "inf" ? undefined : sign === "-" ? -size : size;
}

/** C's `%f`: six decimals, with ties to even. */
function formatFloat(value) {
  if (Number.isNaN(value)) return "nan";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (!Number.isFinite(value)) return `${sign}inf`;
  // 24 bits times 10^6 fit a double exactly.
  const millionths = Math.abs(value) * 1e6;
  const rounded = millionths % 1 === 0.5 ? 2 * Math.round(millionths / 2) : Math.round(millionths);
  const digits = String(BigInt(rounded)).padStart(7, "0");
  return `${sign}${digits.slice(0, -6)}.${digits.slice(-6)}`;
}

export function compare(operator, kind, left, right) {
  if (operator.endsWith("contains")) return right.includes(left) === (operator === "contains");
  if (operator.endsWith("match")) {
    const isMatch = matchesPattern(left, right);
    return isMatch === undefined ? undefined : isMatch === (operator === "match");
  }
  if (kind === "record" || kind === "adt") return sameValue(left, right) === (operator === "=");
  const [a, b] =
    kind === "symbol"
      ? [Buffer.compare(Buffer.from(left), Buffer.from(right)), 0]
      : [fromBits(kind, left), fromBits(kind, right)];
  return { "=": a === b, "!=": a !== b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b }[operator];
}

const CLASSES = {
  digit: "0-9",
  alpha: "A-Za-z",
  alnum: "A-Za-z0-9",
  upper: "A-Z",
  lower: "a-z",
  space: "\\s",
  xdigit: "0-9A-Fa-f",
};

/** Undefined for a malformed pattern. */
function matchesPattern(pattern, text) {
  const bytesOf = (string) => Buffer.from(string).toString("latin1");
  // JS reads a brace that starts no repetition as itself, and C++ refuses it.
  if (pattern.replace(/\\.|\[[^\]]*\]|\{\d+(,\d*)?\}/g, "").includes("{")) return undefined;
  try {
    const { source } = new RegExp(bytesOf(pattern).replace(/\[:(\w+):\]/g, (whole, name) => CLASSES[name] ?? whole));
    return new RegExp(`^(?:${source})$`).test(bytesOf(text));
  } catch {
    return undefined;
  }
}

export function* range(kind, ...bits) {
  const [from, to, step = from <= to ? 1 : -1] = bits.map((value) => fromBits(kind, value));
  if (step === 0 && from !== to) yield bits[0];
  for (let x = from; step > 0 ? x < to : step < 0 && x > to; x = kind === "float" ? Math.fround(x + step) : x + step) {
    yield toBits(kind, x);
  }
}

/** Floats are added in ascending order, so that rounding does not depend on the order of the members. */
export function fold(operator, kind, members) {
  if (operator === "count") return members.length;
  if (members.length === 0) return operator === "sum" ? 0 : undefined;
  const sorted = [...Float64Array.from(members, (bits) => fromBits(kind, bits)).sort()];
  if (operator === "min" || operator === "max") return toBits(kind, sorted.at(operator === "min" ? 0 : -1));
  if (operator === "sum" && kind !== "float") return members.reduce((sum, bits) => (sum + bits) | 0);
  const sum = sorted.reduce((total, value) => Math.fround(total + Math.fround(value)), 0);
  return toBits("float", operator === "sum" ? sum : sum / members.length);
}
