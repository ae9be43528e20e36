import { existsSync, readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { encodingOf } from "@backout/datalog/text";
import { countWhile } from "../bisection.js";

/** A change of a text: `text` takes the place of what lies from `start` up to `end`. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A file's characters, which give the same bytes again wherever they are not edited. */
export class TextFile {
  /** Without a byte-order mark. */
  readonly text: string;
  readonly newline: string;
  private readonly starts: number[] = [0];
  private readonly isCompressed: boolean;
  private readonly charset: "utf-8" | "utf-16le" | "utf-16be" | "latin1";
  private readonly mark: string;

  constructor(stored: Buffer, encoding: string | undefined) {
    this.isCompressed = stored[0] === 0x1f && stored[1] === 0x8b;
    const bytes = this.isCompressed ? gunzipSync(stored) : Buffer.from(stored);
    const name = encodingOf(bytes, encoding, "a file of the program");
    // A code page is taken byte by byte, which keeps its lines.
    this.charset = name === "utf-8" || name === "utf-16le" || name === "utf-16be" ? name : "latin1";
    const whole = this.charset === "utf-16be" ? bytes.swap16().toString("utf16le") : bytes.toString(this.charset);
    this.mark = whole.startsWith("\uFEFF") ? "\uFEFF" : "";
    this.text = whole.slice(this.mark.length);
    this.newline = /\r?\n/.exec(this.text)?.[0] ?? "\n";
    for (let at = this.text.indexOf("\n"); at >= 0; at = this.text.indexOf("\n", at + 1)) this.starts.push(at + 1);
  }

  static read(path: string, encoding: string | undefined): TextFile | undefined {
    return existsSync(path) ? new TextFile(readFileSync(path), encoding) : undefined;
  }

  /** Where a line starts, counted from 0. Past the last, it is the end. */
  startOf(line: number): number {
    return this.starts[line] ?? this.text.length;
  }

  lineAt(offset: number): number {
    return countWhile(this.starts, (start) => start <= offset) - 1;
  }

  /** An edit that puts whole lines in at an offset, with this file's line ends. */
  insertion(offset: number, lines: string): Edit {
    const text = lines.replace(/\r?\n$/, "").replace(/\r?\n/g, this.newline) + this.newline;
    return { start: offset, end: offset, text };
  }

  /** Insertions at one place keep their order, and come before a deletion that starts there. */
  edited(edits: readonly Edit[]): string {
    const pieces: string[] = [];
    let next = 0;
    let isOpen = false;
    const append = (piece: string): void => {
      if (piece === "") return;
      pieces.push(piece);
      isOpen = !piece.endsWith("\n");
    };
    for (const { start, end, text } of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
      append(this.text.slice(next, Math.max(next, start)));
      // A last line may lack its end.
      if (isOpen && text !== "" && start === this.text.length) append(this.newline);
      append(text);
      next = Math.max(next, end);
    }
    append(this.text.slice(next));
    return pieces.join("");
  }

  bytesOf(text: string): Buffer {
    const whole = this.mark + text;
    const bytes =
      this.charset === "utf-16be" ? Buffer.from(whole, "utf16le").swap16() : Buffer.from(whole, this.charset);
    return this.isCompressed ? gzipSync(bytes) : bytes;
  }
}
