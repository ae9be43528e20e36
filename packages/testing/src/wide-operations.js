// What a Soufflé with 64-bit values computes on x86-64, all in bigints and doubles. A word is its signed integer: a JS
// number where it fits an int32, so that nil, counts and branch indexes are as with 32 bits, and otherwise a bigint.
import * as narrow from "./operations.js";

const LEAST = -(2n ** 63n);

export function toBits(kind, value) {
  if (kind === "float" && Number.isNaN(value)) return 0x7ff8n << 48n;
  const word =
    kind === "float" ? new BigInt64Array(Float64Array.of(value).buffer)[0] : BigInt.asIntN(64, BigInt(value));
  return word === BigInt.asIntN(32, word) ? Number(word) : word;
}

function read(kind, bits) {
  if (kind === "float") return new Float64Array(BigInt64Array.of(BigInt(bits)).buffer)[0];
  return kind === "unsigned" ? BigInt.asUintN(64, BigInt(bits)) : BigInt(bits);
}

/** As the library gives values: an integer is a bigint only where a double would not do. */
export function fromBits(kind, bits) {
  const value = read(kind, bits);
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

export function constant({ bits, high }) {
  return high === undefined ? bits : toBits("number", BigInt(high) * 2n ** 32n + BigInt(bits >>> 0));
}

export function operate(operator, kind, values) {
  if (operator === "substr") return narrow.operate(operator, kind, values.map(clamped));
  const to = /^to_(number|unsigned|float)$/.exec(operator)?.[1];
  if (kind === "symbol") return to ? parse(values[0], to) : narrow.operate(operator, kind, values);
  const [a, b] = values.map((value) => read(kind, value));
  if (to) return toBits(to, to === "float" ? Number(a) : kind === "float" ? truncate(a, to) : a);
  if (operator === "to_string") return kind === "float" ? formatDouble(a) : String(a);
  if (operator === "min" || operator === "max")
    return values.reduce((best, value) => (compare(operator === "min" ? "<" : ">", kind, value, best) ? value : best));
  const result = kind === "float" ? narrow.calculate(operator, kind, a, b) : calculate(operator, kind, a, b);
  return result === undefined ? undefined : toBits(kind, result);
}

const clamped = (value) => (typeof value === "bigint" ? Math.sign(Number(value)) * (2 ** 31 - 1) : value);

function calculate(operator, kind, a, b) {
  return {
    "+": () => a + b,
    "-": () => a - b,
    "*": () => a * b,
    "/": () => (b === 0n ? undefined : a / b),
    "%": () => (b === 0n ? undefined : a % b),
    "^": () => truncate(power(a, b), kind),
    neg: () => -a,
    band: () => a & b,
    bor: () => a | b,
    bxor: () => a ^ b,
    bnot: () => ~a,
    bshl: () => a << (b & 63n),
    bshr: () => a >> (b & 63n),
    bshru: () => BigInt.asUintN(64, a) >> (b & 63n),
    land: () => a !== 0n && b !== 0n,
    lor: () => a !== 0n || b !== 0n,
    lxor: () => (a !== 0n) !== (b !== 0n),
    lnot: () => a === 0n,
  }[operator]();
}

/** The double nearest to the power of two doubles. */
function power(a, b) {
  return b >= 0n && b <= 64n ? Number(BigInt(Number(a)) ** b) : Number(a) ** Number(b);
}

/** The x86 converts to a signed integer, or gives the least one. An unsigned from 2^63 on is converted less 2^63. */
function truncate(real, kind) {
  if (kind === "unsigned" && real >= 2 ** 63) return truncate(real - 2 ** 63, "number") ^ LEAST;
  return Math.abs(real) < 2 ** 63 ? BigInt(Math.trunc(real)) : LEAST;
}

function parse(text, kind) {
  if (kind === "float") {
    const value = narrow.readFloat(text, Number);
    return value === undefined ? undefined : toBits(kind, value);
  }
  const [, sign, digits] = /^\s*([-+]?)(0x[\da-fA-F]+|0b[01]+|\d+)/.exec(text) ?? [];
  if (digits === undefined) return undefined;
  const value = sign === "-" ? -BigInt(digits) : BigInt(digits);
  return read(kind, toBits(kind, value)) === value ? toBits(kind, value) : undefined;
}

/** C's `%f`, from the exact fraction that the double is. */
function formatDouble(value) {
  if (Number.isNaN(value)) return "nan";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  if (!Number.isFinite(value)) return `${sign}inf`;
  let [size, divisor] = [Math.abs(value), 1n];
  for (; !Number.isInteger(size); size *= 2) divisor *= 2n;
  const scaled = BigInt(size) * 1_000_000n;
  const [floor, twiceRest] = [scaled / divisor, 2n * (scaled % divisor)];
  const digits = String(twiceRest > divisor ? floor + 1n : twiceRest < divisor ? floor : floor + (floor % 2n));
  return sign + digits.padStart(7, "0").replace(/\d{6}$/, ".$&");
}

export function compare(operator, kind, left, right) {
  if (!["number", "unsigned", "float"].includes(kind)) return narrow.compare(operator, kind, left, right);
  const [a, b] = [read(kind, left), read(kind, right)];
  return { "=": a === b, "!=": a !== b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b }[operator];
}

export function* range(kind, ...bits) {
  const one = kind === "float" ? 1 : 1n;
  const [from, to, step = from <= to ? one : -one] = bits.map((value) => read(kind, value));
  if (Number(step) === 0 && from !== to) yield bits[0];
  for (let x = from; step > 0 ? x < to : step < 0 && x > to; x += step) yield toBits(kind, x);
}

export function fold(operator, kind, members) {
  if (operator === "count" || members.length === 0) return narrow.fold(operator, kind, members);
  const values = members.map((bits) => read(kind, bits));
  const sorted = [...(kind === "float" ? Float64Array.from(values).sort() : values.sort((a, b) => Number(a - b)))];
  if (operator === "min" || operator === "max") return toBits(kind, sorted.at(operator === "min" ? 0 : -1));
  if (operator === "sum" && kind !== "float")
    return toBits(
      kind,
      sorted.reduce((sum, value) => sum + value),
    );
  const sum = sorted.reduce((total, value) => total + Number(value), 0);
  return toBits("float", operator === "sum" ? sum : sum / members.length);
}
