import picocolors from "picocolors";

export type Colors = ReturnType<typeof picocolors.createColors>;

/** How text is to look on one stream. */
export interface Terminal {
  /** They change nothing in a pipe or under `NO_COLOR`. */
  readonly colors: Colors;
  /** Undefined when the stream is no terminal. */
  readonly width: number | undefined;
  /**
   * Makes text fit to show on one line: control characters become escapes. On a terminal, if the text is wider than a
   * line, its long quoted symbols lose their middle. Colour it afterwards, not before.
   */
  shorten(text: string): string;
}

const DEFAULT_WIDTH = 80;
/** Room for the indentation and the word that stand before a tuple. */
const MARGIN = 8;
const SHORTEST_SYMBOL = 40;
export const SYMBOL = /"[^"\\]*(?:\\.[^"\\]*)*"/g;
const QUALIFIERS = /(?<![\w.])(?:[a-z][a-z0-9_]*\.){2,}(?=[A-Z])/g;
/** With the characters that reorder or break a line. */
const CONTROL = /[\p{Control}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

export function terminalFor(
  stream: { readonly isTTY?: boolean; readonly columns?: number },
  environment: NodeJS.ProcessEnv = process.env,
): Terminal {
  const { NO_COLOR, FORCE_COLOR, TERM } = environment;
  const width = stream.isTTY ? stream.columns || DEFAULT_WIDTH : undefined;
  const wantsColor = FORCE_COLOR ? !/^(0|false|no|off)$/i.test(FORCE_COLOR) : width !== undefined && TERM !== "dumb";
  return {
    colors: picocolors.createColors(wantsColor && !NO_COLOR),
    width,
    shorten: (text) => (width === undefined ? printable(text) : fitted(printable(text), width - MARGIN)),
  };
}

/** The escapes are those of JSON and of a fault file, so a quoted symbol still reads back the same. */
export function printable(text: string): string {
  return text.replace(CONTROL, escaped);
}

/** As `printable`, but line breaks and tabs stay. */
export function printableLines(text: string): string {
  return text.replace(CONTROL, (character) =>
    character === "\n" || character === "\t" ? character : escaped(character),
  );
}

function escaped(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
}

function fitted(text: string, room: number): string {
  if (text.length <= room) return text;
  // Of a qualified name, the last part tells the most.
  const brief = text.replace(SYMBOL, (symbol) =>
    symbol.length > SHORTEST_SYMBOL ? symbol.replace(QUALIFIERS, "…") : symbol,
  );
  if (brief.length <= room) return brief;
  const longSymbols = (brief.match(SYMBOL) ?? []).filter(({ length }) => length > SHORTEST_SYMBOL);
  const others = brief.length - longSymbols.join("").length;
  const share = Math.max(SHORTEST_SYMBOL, Math.floor((room - others) / longSymbols.length));
  return brief.replace(SYMBOL, (symbol) => withoutMiddle(symbol, share));
}

export function withoutMiddle(text: string, most: number, head = Math.floor((most - 1) / 2)): string {
  if (text.length <= most) return text;
  // A cut must not leave half of a surrogate pair.
  return `${text.slice(0, head)}…${text.slice(head + 1 - most)}`.replace(/\p{Surrogate}/gu, "");
}
