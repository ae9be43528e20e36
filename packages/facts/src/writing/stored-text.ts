import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { encodingOf } from "@backout/datalog/text";
import { IntList } from "@backout/store/memory";
import { CARRIAGE_RETURN, LINE_FEED } from "../reading/chunks.js";

const MARK = Buffer.from("\ufeff");

/** A text file as bytes in which ASCII is itself, and the way from pieces of those to a file of the same kind. */
export class StoredText {
  /** Unpacked, without a byte-order mark, and in UTF-8 if the file is in UTF-16. */
  readonly bytes: Buffer;
  readonly newline: "\n" | "\r\n" | "\r";
  private readonly charset: string;
  private readonly mark: Buffer;
  private readonly isCompressed: boolean;
  private codes: Map<string, number> | undefined;

  /** An empty one if there is no `path`. */
  constructor(path: string | undefined, encoding: string | undefined) {
    const stored = path === undefined ? Buffer.alloc(0) : readFileSync(path);
    this.isCompressed = stored[0] === 0x1f && stored[1] === 0x8b;
    const raw = this.isCompressed ? gunzipSync(stored) : stored;
    this.charset = encodingOf(raw, encoding, path ?? "");
    const whole = this.isWide() ? Buffer.from(new TextDecoder(this.charset, { ignoreBOM: true }).decode(raw)) : raw;
    this.mark = whole.subarray(0, whole.subarray(0, MARK.length).equals(MARK) ? MARK.length : 0);
    this.bytes = whole.subarray(this.mark.length);
    const first = this.bytes.indexOf(LINE_FEED);
    if (first >= 0) this.newline = this.bytes[first - 1] === CARRIAGE_RETURN ? "\r\n" : "\n";
    else this.newline = this.bytes.includes(CARRIAGE_RETURN) ? "\r" : "\n";
  }

  /** Where each line starts, and then the end. */
  lineStarts(): Int32Array {
    const { bytes } = this;
    const [starts, end] = [IntList.of(0), this.lineEnd()];
    for (let at = bytes.indexOf(end); at >= 0; at = bytes.indexOf(end, at + 1)) starts.push(at + 1);
    starts.push(bytes.length);
    return starts.view();
  }

  endsLine(piece: Buffer): boolean {
    return piece[piece.length - 1] === this.lineEnd();
  }

  decoded(piece: Buffer): string {
    return this.isCodePage() ? new TextDecoder(this.charset).decode(piece) : piece.toString();
  }

  /** A character that has no single byte in the file's code page becomes "?", which the reading back turns away. */
  encoded(text: string): Buffer {
    if (!this.isCodePage()) return Buffer.from(text);
    this.codes ??= new Map(Array.from({ length: 256 }, (_, code) => [this.decoded(Buffer.of(code)), code]));
    return Buffer.from(Array.from(text, (character) => this.codes?.get(character) ?? 0x3f));
  }

  /** A piece of another file, without its last line break. */
  adopted(piece: Buffer, from: StoredText): Buffer {
    let { length } = piece;
    for (const byte of [LINE_FEED, CARRIAGE_RETURN]) if (piece[length - 1] === byte) length--;
    const bare = piece.subarray(0, length);
    return from.charset === this.charset ? bare : this.encoded(from.decoded(bare));
  }

  stored(pieces: readonly Buffer[]): Buffer {
    let bytes = Buffer.concat([this.mark, ...pieces]);
    if (this.isWide()) bytes = Buffer.from(bytes.toString(), "utf16le");
    if (this.charset === "utf-16be") bytes.swap16();
    return this.isCompressed ? gzipSync(bytes) : bytes;
  }

  private lineEnd(): number {
    return this.newline === "\r" ? CARRIAGE_RETURN : LINE_FEED;
  }

  private isWide(): boolean {
    return this.charset.startsWith("utf-16");
  }

  private isCodePage(): boolean {
    return !this.charset.startsWith("utf-");
  }
}
