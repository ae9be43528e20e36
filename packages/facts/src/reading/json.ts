import { isUtf8 } from "node:buffer";
import { encodeRow } from "../values/encode.js";
import { Misfit } from "../values/misfit.js";
import { ReadFailure, utf8Blocks } from "./blocks.js";
import { LINE_FEED, MAX_LINE_BYTES } from "./chunks.js";
import type { Reading } from "./delimited.js";
import { located, undecodable } from "./read-failure.js";
import type { RowBatch } from "./row-batch.js";
import type { Source } from "./source.js";

const [SPACE, QUOTE, COMMA, BACKSLASH, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from(' ",\\[]{}');
const SHAPE = 'Write one array of rows, as in [[1, "a"], [2, "b"]].';

/** Reads an array of rows one row at a time, so that a file of any size fits and an error has its line. */
export async function readJson(reading: Reading, source: Source, rows: RowBatch): Promise<void> {
  const { name, attributes } = source.declaration;
  const { JSONParse } = await import("json-with-bigint");
  const splitter = new ElementSplitter((bytes) => {
    if (!isUtf8(bytes)) throw undecodable(bytes, { file: source.file, line: splitter.elementLine }, reading.encoding);
    const row = parseRow(bytes.toString(), JSONParse);
    const values = encodeRow(reading, name, attributes, row === null && attributes.length === 0 ? [] : row, "json");
    rows.add(values, splitter.elementLine, splitter.elementEndLine);
  });
  try {
    for await (const block of utf8Blocks(source.path, reading.encoding)) {
      splitter.split(block);
      await reading.advance(block.length);
    }
    splitter.finish();
  } catch (error) {
    const position = { file: source.file, line: splitter.elementLine };
    throw error instanceof Misfit ? error.at(position) : located(error, position);
  }
}

/** The start and the end of each row in a whole file. */
export function elementSpans(file: Buffer): number[] {
  const spans: number[] = [];
  new ElementSplitter((bytes, start) =>
    spans.push(start, start + bytes.findLastIndex((byte) => byte > SPACE) + 1),
  ).split(file);
  return spans;
}

/** `parseExactly` keeps the integers past 2^53, and takes ten times as long. */
function parseRow(text: string, parseExactly: (text: string) => unknown): unknown {
  try {
    return /\d{16}/.test(text) ? parseExactly(text) : JSON.parse(text);
  } catch (error) {
    throw new Misfit(`this row is not JSON: ${(error as Error).message}`, SHAPE);
  }
}

/** Finds the elements of the outermost array by their commas. It leaves all other checks to `JSON.parse`. */
class ElementSplitter {
  /** Where the present element, or the text that is wrong, starts. */
  elementLine = 1;
  elementEndLine = 1;
  private line = 1;
  private place: "before" | "first" | "next" | "element" | "after" = "before";
  private depth = 0;
  private isInString = false;
  private isEscaped = false;
  /** The present element's bytes in earlier blocks. */
  private carried: Buffer[] = [];
  private carriedBytes = 0;

  /** `start` is in the block that the element ends in. */
  constructor(private readonly onElement: (bytes: Buffer, start: number) => void) {}

  split(block: Buffer): void {
    let start = 0;
    for (let at = 0; at < block.length; at++) {
      const byte = block[at];
      if (byte === LINE_FEED) this.line++;
      if (this.place !== "element") {
        if (byte <= SPACE || !this.startsElement(byte)) continue;
        start = at;
      }
      if (!this.endsElement(byte)) {
        if (byte > SPACE) this.elementEndLine = this.line;
        continue;
      }
      this.onElement(Buffer.concat([...this.carried, block.subarray(start, at)]), start);
      this.carried = [];
      this.carriedBytes = 0;
      this.place = byte === COMMA ? "next" : "after";
    }
    if (this.place !== "element") return;
    this.carried.push(Buffer.from(block.subarray(start)));
    this.carriedBytes += block.length - start;
    if (this.carriedBytes > MAX_LINE_BYTES) throw new ReadFailure("line", "the row is too long");
  }

  /** An empty file has no rows, as in the other formats. */
  finish(): void {
    if (this.place !== "before" && this.place !== "after") throw new Misfit("the array of rows is never closed", SHAPE);
  }

  private startsElement(byte: number): boolean {
    this.elementLine = this.line;
    if (this.place === "after") throw new Misfit("there is more text after the array of rows", SHAPE);
    if (this.place === "before" && byte !== OPEN_ARRAY) throw new Misfit("the file is not a JSON array", SHAPE);
    if (this.place === "before") this.place = "first";
    else this.place = this.place === "first" && byte === CLOSE_ARRAY ? "after" : "element";
    return this.place === "element";
  }

  private endsElement(byte: number): boolean {
    if (this.isInString) {
      this.isInString = this.isEscaped || byte !== QUOTE;
      this.isEscaped = !this.isEscaped && byte === BACKSLASH;
    } else if (this.depth === 0 && (byte === COMMA || byte === CLOSE_ARRAY)) return true;
    else if (byte === QUOTE) this.isInString = true;
    else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) this.depth++;
    else if (byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) this.depth--;
    return false;
  }
}
