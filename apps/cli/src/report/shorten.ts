import { SYMBOL, withoutMiddle } from "../terminal.js";

const SYMBOL_OR_MARK = /"[^"\\]*(?:\\.[^"\\]*)*"|[()[\],]/g;
/** The lower-case parts that lead up to a capitalised name, as in `java.lang.` */
const QUALIFIERS = /(?<![\w.])(?:[a-z][a-z0-9_]*\.)+(?=[A-Z])/g;
const PARENTHESES = /\([^()]{4,}\)/g;

/** Drops what tells least until the text fits: qualifiers of names, then what is in parentheses, then the middle. */
export function shortened(text: string, most: number): string {
  let short = text;
  if (short.length > most) short = short.replace(QUALIFIERS, "");
  if (short.length > most) short = short.replace(PARENTHESES, "(…)");
  // Names differ at their ends more often than at their starts, so more of the end is kept.
  return withoutMiddle(short, most, Math.floor(0.4 * most));
}

export function withShortSymbols(text: string, most: number): string {
  return text.replace(SYMBOL, (symbol) => shortened(symbol, most));
}

/** The relation and the values of a tuple's text. */
export function partsOf(tuple: string): { relation: string; values: string[] } {
  const opening = tuple.indexOf("(");
  const values: string[] = [];
  let [depth, start] = [0, opening + 1];
  for (const { 0: mark, index } of tuple.matchAll(SYMBOL_OR_MARK)) {
    if (mark === "(" || mark === "[") depth++;
    if (depth === 1 && (mark === "," || mark === ")")) {
      if (index > start) values.push(tuple.slice(start, index).trim());
      start = index + 1;
    }
    if (mark === ")" || mark === "]") depth--;
  }
  return { relation: tuple.slice(0, opening), values };
}
