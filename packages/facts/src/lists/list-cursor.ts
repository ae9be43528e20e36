import type { Position } from "@backout/datalog/model";
import { ESCAPES } from "@backout/datalog/text";
import { Cursor } from "../values/cursor.js";
import { Misfit } from "../values/misfit.js";
import { STRAY_BYTE } from "../values/symbol-text.js";

const BLANK_OR_COMMENT = /\s+|(?:\/\/|[#%]).*|\/\*[\s\S]*?\*\//y;
const [NEWLINE, SPACE, PERCENT, SLASH, NOT_ASCII] = [0x0a, 0x20, 0x25, 0x2f, 0x80];
const NUMERAL = /[^\s,()[\]"'#%/]*/y;
const PLAIN_TEXT = /[^"\\\n]*/y;
const CODE = /\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4})/y;

/** Reads update and fault lists, and tuples on a command line: values as a program spells them, and comments. */
export class ListCursor extends Cursor {
  private line = 1;
  private lineStart = 0;
  private lineEnd: number;

  /** An argument has no `file`. */
  constructor(
    text: string,
    private readonly file?: string,
  ) {
    super(text.replace(/\r\n?/g, "\n"));
    this.lineEnd = this.endOfLine();
  }

  /** Runs `read`, and reports a misfit at the place where the cursor is left. */
  reporting<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      throw error.at(this.position(), this.text.slice(this.lineStart, this.lineEnd));
    }
  }

  /** Counts on from the last call, so the cursor must not have gone back to an earlier line. */
  position(): Position {
    while (this.at > this.lineEnd) {
      this.line++;
      this.lineStart = this.lineEnd + 1;
      this.lineEnd = this.endOfLine();
    }
    return { file: this.file ?? "<argument>", line: this.line, column: this.at - this.lineStart + 1 };
  }

  override skipBlanks(): void {
    for (;;) {
      // This is asked before every token, and mostly the next character tells.
      const code = this.text.charCodeAt(this.at);
      if (code === SPACE || code === NEWLINE) this.at++;
      else if ((code > SLASH && code < NOT_ASCII) || (code > PERCENT && code < SLASH)) return;
      else if (this.match(BLANK_OR_COMMENT) === undefined) return;
    }
  }

  numeral(): string {
    return this.match(NUMERAL) ?? "";
  }

  symbol(): string {
    if (!this.take('"')) throw this.expected("a symbol", 'Write it in straight double quotes: "text".');
    const opening = this.at - 1;
    let symbol = this.match(PLAIN_TEXT) ?? "";
    while (this.text[this.at] === "\\") symbol += this.escape() + this.match(PLAIN_TEXT);
    if (this.text[this.at++] === '"') return symbol;
    this.at = opening;
    throw new Misfit("this symbol has no closing quote", 'Close it on the same line. Inside it, write \\" and \\n.');
  }

  private escape(): string {
    const code = this.match(CODE);
    if (code !== undefined) {
      const value = Number.parseInt(code.slice(2), 16);
      return String.fromCharCode(code[1] === "x" && value >= 0x80 ? STRAY_BYTE + value : value);
    }
    const escaped = ESCAPES[this.text.charAt(this.at + 1)];
    if (escaped === undefined) throw new Misfit("this backslash starts no escape", "Write a backslash as \\\\.");
    this.at += 2;
    return escaped;
  }

  private endOfLine(): number {
    const end = this.text.indexOf("\n", this.lineStart);
    return end < 0 ? this.text.length : end;
  }
}
