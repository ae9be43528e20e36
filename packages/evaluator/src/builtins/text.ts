import type { NumericType } from "@backout/datalog/model";
import {
  bitsToNumber,
  floatToBits,
  integerOfDigits,
  isInRange,
  type Words,
  wordBits,
  wordValue,
} from "@backout/datalog/numbers";
import { CapacityError, type SymbolTable } from "@backout/store";
import { areBytesEqual, copyBytes } from "@backout/store/memory";

const MAX_SYMBOL_BYTES = 1 << 26;

/** The string functors, on bytes as in Soufflé. A new text is put together in one buffer, then interned or compared. */
export class Text {
  private buffer = new DataView(new ArrayBuffer(256));
  private length = 0;

  constructor(
    readonly symbols: SymbolTable,
    private readonly words?: Words,
  ) {}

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
    const value = this.words ? wordValue(this.words, type, bits) : bitsToNumber(type, bits);
    return this.symbols.intern(type === "float" ? showFloat(Number(value)) : `${value}`);
  }

  /** The number that a symbol starts with, as its int32; undefined if there is none, or it is out of range. */
  parse(type: NumericType, id: number): number | undefined {
    const text = this.symbols.text(id);
    const { words } = this;
    if (type === "float") {
      const value = parseFloatPrefix(text, words ? Number : Math.fround);
      return value === undefined ? undefined : words ? wordBits(words, type, value) : floatToBits(value);
    }
    const digits = /^\s*([+-]?)(0x[0-9a-f]+|0b[01]+|\d+)/i.exec(text);
    if (!digits) return undefined;
    const value = integerOfDigits(digits[2], digits[1] === "-");
    if (!isInRange(type, words ? 64 : 32, value)) return undefined;
    return words ? wordBits(words, type, value) : Number(value) | 0;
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
  // C rounds a tie to even, and `toFixed` away from zero. The ties are the odd multiples of 1/128.
  const isEvenTie = (size * 128) % 4 === 1;
  return sign + (isEvenTie ? size.toFixed(7).slice(0, -1) : size.toFixed(6));
}

function parseFloatPrefix(text: string, round: (value: number) => number): number | undefined {
  const special = /^\s*([+-]?)(inf|nan)/i.exec(text);
  if (special) return /nan/i.test(special[2]) ? Number.NaN : Number(`${special[1]}Infinity`);
  const [, sign, whole, fraction = "", exponent = "0"] =
    /^\s*([+-]?)0x([\da-f]+)(?:\.([\da-f]*))?(?:p([+-]?\d+))?/i.exec(text) ?? [];
  const hexadecimal =
    whole && Number.parseInt(sign + whole + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  const value = round(whole ? Number(hexadecimal) : Number.parseFloat(text));
  return Number.isFinite(value) ? value : undefined;
}
