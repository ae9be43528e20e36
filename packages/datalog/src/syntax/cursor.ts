import { requireWithin } from "../limits.js";
import type { Position } from "../program.js";
import type { Report } from "../report.js";
import { KEYWORDS, type Token } from "./tokenize.js";
import type { Formula, Name } from "./tree.js";

/** Unwinds to the statement being parsed, once its error is in the report. */
export class Abandoned extends Error {}

/** A place in a list of tokens that ends with `end`. */
export class Cursor {
  index = 0;
  depth = 0;
  aggregateDepth = 0;

  constructor(
    readonly tokens: readonly Token[],
    readonly report: Report,
    private readonly parseFormula: (cursor: Cursor) => Formula,
  ) {}

  /** For an aggregate: formulas hold expressions, and this is how an expression holds a formula. */
  formula(): Formula {
    return this.parseFormula(this);
  }

  peek(ahead = 0): Token {
    return this.tokens[Math.min(this.index + ahead, this.tokens.length - 1)];
  }

  at(kind: Token["kind"], ahead = 0): boolean {
    return this.peek(ahead).kind === kind;
  }

  next(): Token {
    const token = this.peek();
    if (token.kind !== "end") this.index++;
    return token;
  }

  accept(kind: Token["kind"]): boolean {
    const found = this.at(kind);
    if (found) this.index++;
    return found;
  }

  expect(kind: Token["kind"], wanted = `"${kind}"`, mend?: string): Token {
    return this.at(kind) ? this.next() : this.unexpected(wanted, mend);
  }

  name(wanted: string): Name {
    const { text, position } = this.peek();
    if (this.accept("name")) return { text, position };
    return this.unexpected(wanted, KEYWORDS.has(text) ? `${text} is a reserved word: choose another name.` : undefined);
  }

  qualifiedName(wanted: string): Name {
    let { text, position } = this.name(wanted);
    while (!this.atMisspeltDirective() && this.accept(".")) text += `.${this.name("a name after the dot").text}`;
    return { text, position };
  }

  /** A line that starts like `.ouptut r` does not continue the name that ends the line before. */
  private atMisspeltDirective(): boolean {
    return this.at(".") && this.at("name", 2) && this.peek().position.line !== this.peek(-1).position.line;
  }

  /** One item or more. */
  separated<Item>(separator: string, item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(separator)) items.push(item());
    return items;
  }

  /** Any number of items, with commas, in brackets. */
  enclosed<Item>(open: string, close: string, item: () => Item): Item[] {
    this.expect(open);
    const items = this.at(close) ? [] : this.separated(",", item);
    this.expect(close, `"," or "${close}"`);
    return items;
  }

  /** Every recursion of the parser passes through here, and lowers `depth` again on its way out. */
  descend(): void {
    requireWithin("nesting", ++this.depth, this.peek().position);
  }

  unexpected(wanted: string, mend?: string): never {
    const { kind, text, position } = this.peek();
    if (kind === "invalid") this.abandon(position, ...describeInvalid(text));
    const found = kind === "end" ? "the end of the file" : kind === "string" ? "a string" : `"${text.slice(0, 40)}"`;
    this.abandon(position, `expected ${wanted}, but found ${found}`, mend);
  }

  abandon(position: Position, message: string, mend?: string): never {
    this.report.error(position, message, mend);
    throw new Abandoned();
  }
}

function describeInvalid(text: string): [message: string, mend: string] {
  if (text.startsWith("/*")) return ["this comment is never closed", "End it with */."];
  if (text.startsWith('"'))
    return ["this string is not closed on its line", 'End it with ", and write a line break as \\n.'];
  const code = `U+${(text.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}`;
  const shown = /\p{C}/u.test(text) ? code : `${text} (${code})`;
  const isQuote = /['‘’“”`]/.test(text);
  return [
    `the character ${shown} has no meaning here`,
    isQuote ? 'Write symbols in straight double quotes: "text".' : "Remove it, or put it in a string or a comment.",
  ];
}
