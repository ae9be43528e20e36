import type { SymbolTable } from "@backout/store";
import { copyBytes } from "@backout/store/memory";

const PAGE_BYTES = 1 << 20;
const FIRST_BYTES = 1 << 12;
const MINUS = 0x2d;
const ZERO = 0x30;
const MAX_INTEGER_BYTES = 11;

/** Gathers output bytes. It has two buffers, so that one can be written out while the other fills. */
export class Page {
  private length = 0;
  private bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);
  private view: DataView = new DataView(this.bytes.buffer);
  private spare: Buffer = Buffer.allocUnsafeSlow(FIRST_BYTES);

  isFull(): boolean {
    return this.length >= PAGE_BYTES;
  }

  /** What was gathered. It is valid until the page is turned again. */
  turn(): Uint8Array {
    const { bytes, length } = this;
    this.use(this.spare);
    this.spare = bytes;
    this.length = 0;
    return bytes.subarray(0, length);
  }

  /** `text` has one character for each byte. */
  putBinary(text: string): void {
    this.reserve(text.length);
    if (text.length === 1) this.view.setUint8(this.length++, text.charCodeAt(0));
    else this.length += this.bytes.write(text, this.length, "latin1");
  }

  putSymbol(symbols: SymbolTable, id: number): void {
    const length = symbols.length(id);
    this.reserve(length);
    copyBytes(symbols.viewOf(id), symbols.startOf(id), this.view, this.length, length);
    this.length += length;
  }

  putInteger(value: number): void {
    this.reserve(MAX_INTEGER_BYTES);
    const { view } = this;
    if (value < 0) view.setUint8(this.length++, MINUS);
    let rest = Math.abs(value) >>> 0;
    let end = this.length + 1;
    for (let power = 10; power <= rest; power *= 10) end++;
    for (let at = end - 1; at >= this.length; at--, rest = (rest / 10) >>> 0) view.setUint8(at, ZERO + (rest % 10));
    this.length = end;
  }

  private reserve(more: number): void {
    if (this.length + more <= this.bytes.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + more));
    this.bytes.copy(larger, 0, 0, this.length);
    this.use(larger);
  }

  private use(bytes: Buffer): void {
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }
}

/** The UTF-8 of `text`, with one character for each byte. */
export function binary(text: string): string {
  return Buffer.from(text).toString("latin1");
}
