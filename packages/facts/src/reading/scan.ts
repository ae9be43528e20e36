import { isUtf8 } from "node:buffer";
import type { NumericType } from "@backout/datalog/model";
import { type Words, wordBits } from "@backout/datalog/numbers";
import { Store } from "@backout/store";
import { areBytesEqual, IntList } from "@backout/store/memory";
import { Misfit } from "../values/misfit.js";
import { parseNumber } from "../values/parse-number.js";
import type { ChunkSummary, LineLayout } from "../worker-messages.js";
import { utf8Blocks } from "./blocks.js";
import { CARRIAGE_RETURN, type ChunkMemory, LINE_FEED, lineChunks } from "./chunks.js";
import { mayHaveStray, type Stray, strayAround } from "./strays.js";

/** Whole lines of a file, scanned. Valid until the next chunk is asked for. */
export interface Chunk {
  readonly memory: ChunkMemory;
  readonly summary: ChunkSummary;
}

const TAB = 0x09;
const SPACE = 0x20;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const MINUS = 0x2d;
const ZERO = 0x30;
const FIRST_OF_BYTE_ORDER_MARK = 0xef;
const IRREGULAR = -1;
/** A header and the first fact, which are checked for more than other lines are. */
const LEADING_LINES = 2;

/** Only hashes: nothing is interned in it. */
const hasher = new Store([]).symbols;
/** By hash, the span that last had it. A stale entry does no harm, since the bytes are compared. */
const recentSpans = new Int32Array(1 << 13);

export async function* scanFile(
  path: string | undefined,
  layout: LineLayout | undefined,
  encoding: string | undefined,
  take: () => ChunkMemory,
): AsyncGenerator<Chunk> {
  const scanner = new Scanner(layout);
  for await (const { memory, length } of lineChunks(utf8Blocks(path, encoding), take)) {
    yield { memory, summary: scanner.scan(memory, length) };
  }
}

/**
 * Does all the work on a file that needs no store, so that another thread can do it. It takes apart only the lines
 * about which there can be no doubt, and leaves the others, with every judgement and message, to a `LineReader`.
 */
class Scanner {
  private spanCount = 0;
  /** Counts down the lines that are not blank. */
  private leadingLines = LEADING_LINES;
  /** Only the first line with each is left to the `LineReader`, which warns once. */
  private readonly strays = new Set<Stray>();
  private readonly delimiter: number;
  private readonly types: LineLayout["types"];
  private readonly isSymbol: Uint8Array;
  private wide = new IntList();
  /** With a word size of 64, it notes the halves of a word, after its cell. */
  private readonly words: Pick<Words, "of"> | undefined;

  constructor(layout: LineLayout | undefined) {
    this.delimiter = layout?.delimiter ?? 0;
    this.types = layout?.types ?? [];
    this.isSymbol = Uint8Array.from(this.types, (type) => Number(type === "symbol"));
    this.words = layout?.wordSize && {
      of: (high, low) => {
        this.wide.push(high);
        this.wide.push(low);
        return 0;
      },
    };
  }

  scan(memory: ChunkMemory, length: number): ChunkSummary {
    const { bytes } = memory;
    const view = new DataView(bytes.buffer);
    const arity = this.types.length;
    const irregular = new IntList();
    let rows = 0;
    this.spanCount = 0;
    this.wide = new IntList();
    for (let start = 0; start < length; ) {
      const spansBefore = this.spanCount;
      const wideBefore = this.wide.length;
      memory.reserve((rows + 1) * arity);
      const next = this.leadingLines === 0 && arity > 0 ? this.scanLine(memory, view, start, rows * arity) : IRREGULAR;
      if (next !== IRREGULAR) {
        rows++;
        start = next;
        continue;
      }
      this.spanCount = spansBefore;
      this.wide.length = wideBefore;
      const end = bytes.indexOf(LINE_FEED, start);
      irregular.pushAll([rows, spansBefore, start, end]);
      if (this.leadingLines > 0 && this.hasText(bytes.subarray(start, end))) this.leadingLines--;
      start = end + 1;
    }
    const isValid = isUtf8(bytes.subarray(0, length));
    return {
      length,
      isUtf8: isValid,
      rows,
      spans: this.spanCount,
      irregular: irregular.view(),
      wide: this.wide.view(),
    };
  }

  private hasText(line: Buffer): boolean {
    return line.some((byte) => byte > SPACE && byte !== this.delimiter);
  }

  /** Fills the cells from `cell` on, and returns where the next line starts. */
  private scanLine(memory: ChunkMemory, view: DataView, start: number, cell: number): number {
    const { delimiter, isSymbol } = this;
    const first = view.getUint8(start);
    if (first <= SPACE || first === delimiter || first === FIRST_OF_BYTE_ORDER_MARK) return IRREGULAR;
    for (let column = 0, at = start; ; column++, at++) {
      if (isSymbol[column] === 1) at = this.scanSymbol(memory, view, at, cell + column);
      else if (this.types[column] === "float") at = this.scanNumeral(memory, view, at, cell + column, "float");
      else at = this.scanInteger(memory, view, at, cell + column, this.types[column] === "number");
      if (at === IRREGULAR) return IRREGULAR;
      if (column === isSymbol.length - 1) {
        if (view.getUint8(at) === CARRIAGE_RETURN) at++;
        return view.getUint8(at) === LINE_FEED ? at + 1 : IRREGULAR;
      }
      if (view.getUint8(at) !== delimiter) return IRREGULAR;
    }
  }

  /** Neighbouring rows repeat their symbols, and each repeat found here is one that the store need not look up. */
  private scanSymbol({ bytes, spans, cells }: ChunkMemory, view: DataView, start: number, cell: number): number {
    const span = this.spanCount;
    const end = hasher.spanUntil(view, start, this.delimiter, spans, span);
    const hash = spans[3 * span + 2];
    const slot = hash & (recentSpans.length - 1);
    const recent = recentSpans[slot];
    const isRepeat =
      recent < span &&
      spans[3 * recent + 2] === hash &&
      spans[3 * recent + 1] - spans[3 * recent] === end - start &&
      areBytesEqual(view, spans[3 * recent], view, start, end - start);
    cells[cell] = isRepeat ? recent : span;
    if (isRepeat) return end;
    recentSpans[slot] = this.spanCount++;
    const isSuspect = end > start && mayHaveStray(view.getUint8(start), view.getUint8(end - 1));
    return isSuspect && (this.mayBeQuoted(bytes, start, end) || this.isFirstStray(bytes, start, end)) ? IRREGULAR : end;
  }

  /** Only between tabs is a leading quote sure to be text. */
  private mayBeQuoted(bytes: Buffer, start: number, end: number): boolean {
    let at = start;
    while (at < end - 1 && bytes[at] === SPACE) at++;
    return bytes[at] === QUOTE && this.delimiter !== TAB;
  }

  private isFirstStray(bytes: Buffer, start: number, end: number): boolean {
    const { strays } = this;
    const first = bytes[start];
    const last = bytes[end - 1];
    // A file in which every symbol is padded or quoted must not pay for a string each.
    if (strays.has("spaces") && (first === SPACE || last === SPACE)) return false;
    if (strays.has("quotes") && first === last && (first === QUOTE || first === APOSTROPHE)) return false;
    const stray = strayAround(bytes.toString("utf8", start, end));
    if (stray === undefined || strays.has(stray)) return false;
    strays.add(stray);
    return true;
  }

  private scanInteger(memory: ChunkMemory, view: DataView, start: number, cell: number, isSigned: boolean): number {
    const isNegative = isSigned && view.getUint8(start) === MINUS;
    const firstDigit = isNegative ? start + 1 : start;
    let at = firstDigit;
    let size = 0;
    for (let digit = view.getUint8(at) - ZERO; digit >= 0 && digit <= 9; digit = view.getUint8(++at) - ZERO) {
      size = 10 * size + digit;
    }
    if (at === firstDigit) return IRREGULAR;
    if (this.words !== undefined && (isNegative || size >= 2 ** 31)) {
      if (!Number.isSafeInteger(size))
        return this.scanNumeral(memory, view, start, cell, isSigned ? "number" : "unsigned");
      this.wide.push(cell);
      wordBits(this.words, "number", isNegative ? -size : size);
    } else if (size >= (isSigned ? 2 ** 31 : 2 ** 32)) return IRREGULAR;
    else memory.cells[cell] = isNegative ? -size : size;
    return at;
  }

  private scanNumeral(
    { bytes, cells }: ChunkMemory,
    view: DataView,
    start: number,
    cell: number,
    type: NumericType,
  ): number {
    let end = start;
    while (view.getUint8(end) > CARRIAGE_RETURN && view.getUint8(end) !== this.delimiter) end++;
    if (this.words !== undefined) this.wide.push(cell);
    try {
      cells[cell] = parseNumber(type, bytes.toString("latin1", start, end), this.words);
      return end;
    } catch (error) {
      if (error instanceof Misfit) return IRREGULAR;
      throw error;
    }
  }
}
