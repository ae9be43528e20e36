import { InputError } from "../errors.js";
import type { SourceOptions } from "./read.js";

export interface MacroOptions extends SourceOptions {
  /** Whether `NAME="a"` stands for `a`, as in Soufflé, and not for the symbol. */
  readonly dropsQuotes?: boolean;
}

const PIECE = /\\.|'[^']*'|"(?:[^"\\]|\\.)*"|./gs;
const DEFINITION = /^[A-Za-z_$][\w$]*(?:\([^()]*\))?(?:=|$)/;
const CLOSED = /^(?:[^"]|"(?:[^"\\]|\\.)*")*$/s;
const MEND = `Write definitions with spaces between them, as in -M 'DEBUG DEPTH=2 NAME=\\"a\\"'.`;

/** The definitions as the preprocessor gets them. Soufflé passes them through a shell, which takes off one level of quoting. */
export function macrosOf({ macros = [], dropsQuotes = false }: MacroOptions): string[] {
  const definitions = [macros].flat().flatMap((list) => unquoted(list, dropsQuotes));
  for (const definition of definitions) {
    if (!DEFINITION.test(definition)) throw new InputError({ message: `${definition} defines no macro`, mend: MEND });
    if (!CLOSED.test(definition))
      throw new InputError({ message: `the macro ${definition} has no closing quote`, mend: MEND });
  }
  return definitions;
}

/** The first definition whose meaning depends on `dropsQuotes`. */
export function plainlyQuotedMacro(options: SourceOptions): string | undefined {
  const dropped = [options.macros ?? []].flat().flatMap((list) => unquoted(list, true));
  return macrosOf(options).find((definition, at) => definition !== dropped[at]);
}

function unquoted(list: string, dropsQuotes: boolean): string[] {
  const words = [""];
  for (const piece of list.match(PIECE) ?? []) {
    const word = words.pop() ?? "";
    if (/^\s$/.test(piece) && CLOSED.test(word)) words.push(word, "");
    else if (piece.length === 1) words.push(word + piece);
    else if (piece[0] === "\\") words.push(word + piece[1]);
    else if (piece[0] === "'") words.push(word + piece.slice(1, -1));
    else if (dropsQuotes || !word.includes("=")) words.push(word + piece.slice(1, -1).replace(/\\(["\\$`])/g, "$1"));
    else words.push(word + piece);
  }
  return words.filter((word) => word !== "");
}
