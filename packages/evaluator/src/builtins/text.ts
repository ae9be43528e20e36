import { bitsToFloat, floatToBits, type NumericType } from "@backout/datalog/model";
import { areBytesEqual, CapacityError, copyBytes, type SymbolTable } from "@backout/store";

const MAX_SYMBOL_BYTES = 1 << 26;

/** The string functors, on bytes as in Soufflé. A new text is put together in one buffer, then interned or compared. */
export class Text {
  private buffer = new DataView(new ArrayBuffer(256));
  private length = 0;

  constructor(readonly symbols: SymbolTable) {}

  clear(): void {
    this.length = 0;
  }

  add(id: number): void {
    this.addBytes(id, 0, this.symbols.length(id));
  }

  /** Makes the text `substr(id, start, length)`. */
  slice(id: number, start: number, length: number): this {
    this.clear();
    this.addBytes(id, start, this.sliceLength(id, start, length));
    return this;
  }

  intern(): number {
    return this.symbols.internBytes(this.buffer, 0, this.length);
  }

  equals(id: number): boolean {
    return this.hasBytes(id, this.buffer, 0, this.length);
  }

  isSlice(expected: number, id: number, start: number, length: number): boolean {
    const { symbols } = this;
    return this.hasBytes(
      expected,
      symbols.viewOf(id),
      symbols.startOf(id) + start,
      this.sliceLength(id, start, length),
    );
  }

  contains(part: number, whole: number): boolean {
    const { symbols } = this;
    const length = symbols.length(part);
    if (length === 0) return true;
    const [needle, haystack] = [symbols.viewOf(part), symbols.viewOf(whole)];
    const [from, start] = [symbols.startOf(part), symbols.startOf(whole)];
    const first = needle.getUint8(from);
    for (let at = start, last = start + symbols.length(whole) - length; at <= last; at++) {
      if (haystack.getUint8(at) === first && areBytesEqual(haystack, at, needle, from, length)) return true;
    }
    return false;
  }

  /** `to_string`. A float has six decimals, as C's `%f` gives. */
  show(type: NumericType, bits: number): number {
    return this.symbols.intern(
      type === "float" ? showFloat(bitsToFloat(bits)) : `${type === "number" ? bits : bits >>> 0}`,
    );
  }

  /** The number that a symbol starts with, as its int32; undefined if there is none, or it is out of range. */
  parse(type: NumericType, id: number): number | undefined {
    const text = this.symbols.text(id);
    if (type === "float") return parseFloatPrefix(text);
    const digits = /^\s*([+-]?)(0x[0-9a-f]+|0b[01]+|\d+)/i.exec(text);
    if (!digits) return undefined;
    const value = Number(digits[2]) * (digits[1] === "-" ? -1 : 1);
    return value === (type === "number" ? value | 0 : value >>> 0) ? value | 0 : undefined;
  }

  /** A start outside the symbol gives the empty text, and a negative length takes the rest. */
  private sliceLength(id: number, start: number, length: number): number {
    const rest = this.symbols.length(id) - start;
    return start < 0 || rest < 0 ? 0 : length < 0 || length > rest ? rest : length;
  }

  private hasBytes(id: number, bytes: DataView, start: number, length: number): boolean {
    const { symbols } = this;
    return (
      symbols.length(id) === length && areBytesEqual(symbols.viewOf(id), symbols.startOf(id), bytes, start, length)
    );
  }

  private addBytes(id: number, start: number, length: number): void {
    if (this.length + length > MAX_SYMBOL_BYTES) throw new CapacityError("a rule builds a symbol of more than 64 MiB");
    if (this.length + length > this.buffer.byteLength) {
      const larger = new DataView(new ArrayBuffer(2 * (this.length + length)));
      copyBytes(this.buffer, 0, larger, 0, this.length);
      this.buffer = larger;
    }
    copyBytes(this.symbols.viewOf(id), this.symbols.startOf(id) + start, this.buffer, this.length, length);
    this.length += length;
  }
}

function showFloat(value: number): string {
  if (Number.isNaN(value)) return "nan";
  const sign = value < 0 || Object.is(value, -0) ? "-" : "";
  const size = Math.abs(value);
  if (size === Number.POSITIVE_INFINITY) return `${sign}inf`;
  if (size >= 1e21) return `${sign}${BigInt(size)}.000000`;
  // C rounds a tie to even, and `toFixed` away from zero. A float times a million is exact in a double.
  const isEvenTie = (size * 1e6) % 2 === 0.5;
  return sign + (isEvenTie ? size.toFixed(7).slice(0, -1) : size.toFixed(6));
}

function parseFloatPrefix(text: string): number | undefined {
  const special = /^\s*([+-]?)(inf|nan)/i.exec(text);
  if (special) return floatToBits(/nan/i.test(special[2]) ? Number.NaN : Number(`${special[1]}Infinity`));
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^\s*([+-]?)0x([\da-f]+)(?:\.([\da-f]*))?(?:p([+-]?\d+))?/i.exec(text) ?? [];
  const hexadecimal =
    whole && Number.parseInt(sign + whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  const value = Math.fround(whole ? Number(hexadecimal) : Number.parseFloat(text));
  return Number.isFinite(value) ? floatToBits(value) : undefined;
}
