// Inside the evaluator a number, an unsigned or a float is its int32, as a program's constants are. A symbol is a string,
// a record an array, nil 0, and an ADT value the array [branch index, ...fields].

export function toBits(kind, number) {
  if (kind !== "float") return Number(number) | 0;
  return Number.isNaN(number) ? 0x7fc00000 : new Int32Array(Float32Array.of(number).buffer)[0];
}

export function fromBits(kind, bits) {
  if (kind === "float") return new Float32Array(Int32Array.of(bits).buffer)[0];
  return kind === "unsigned" ? bits >>> 0 : bits;
}

export function sameValue(a, b) {
  return Array.isArray(a) && Array.isArray(b)
    ? a.length === b.length && a.every((x, i) => sameValue(x, b[i]))
    : a === b;
}

/** JSON, in which a bigint is an object that no value equals. */
export function keyOf(value) {
  if (typeof value === "bigint") return `{"digits":"${value}"}`;
  if (typeof value !== "object" || value === null) return Number.isInteger(value) ? `${value}` : JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map((part) => keyOf(part) ?? "null").join()}]`;
  return JSON.stringify(value, (_, part) => (typeof part === "bigint" ? { digits: String(part) } : part));
}
