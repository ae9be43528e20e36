import { Cursor } from "../values/cursor.js";
import { Misfit } from "../values/misfit.js";

const NUMERAL = /[^\s,\])]*/y;
const BARE_IN_RECORD = /[^,\]]*/y;
const BARE_IN_BRANCH = /[^,)]*/y;
const PLAIN_TEXT = /[^"\\]*/y;

/** Reads a record or an ADT value in a fact file, where a symbol needs quotes only if it could be mistaken. */
export class CellCursor extends Cursor {
  constructor(
    text: string,
    private readonly onBareSymbol: (symbol: string) => void,
  ) {
    super(text);
  }

  numeral(): string {
    return this.match(NUMERAL) ?? "";
  }

  symbol(closing: string): string {
    this.skipBlanks();
    if (!this.take('"')) {
      const bare = this.match(closing === "]" ? BARE_IN_RECORD : BARE_IN_BRANCH) ?? "";
      this.onBareSymbol(bare);
      return bare;
    }
    let symbol = this.match(PLAIN_TEXT) ?? "";
    // A backslash takes the next character as it is: \n is an n.
    while (this.text[this.at] === "\\" && this.at + 1 < this.text.length) {
      this.at += 2;
      symbol += this.text[this.at - 1] + this.match(PLAIN_TEXT);
    }
    if (this.text[this.at++] === '"') return symbol;
    throw new Misfit("a symbol has no closing quote", 'Close it. Inside it, write \\" and \\\\.');
  }
}
