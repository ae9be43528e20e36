import { InputError } from "../errors.js";
import type { SourceOptions } from "./read.js";

const PIECE = /\\.|'[^']*'|"(?:[^"\\]|\\.)*"|./gs;
const DEFINITION = /^[A-Za-z_$][\w$]*(?:\([^()]*\))?(?:=|$)/;
const CLOSED = /^(?:[^"]|"(?:[^"\\]|\\.)*")*$/s;
const MEND = `Write definitions with spaces between them, as in -M 'DEBUG DEPTH=2 NAME=\\"a\\"'.`;

/** The definitions as the preprocessor gets them. Soufflé passes them through a shell, which takes off one level of quoting. */
export function macrosOf({ macros = [] }: SourceOptions): string[] {
  const definitions = [macros].flat().flatMap(unquoted);
  for (const definition of definitions) {
    if (!DEFINITION.test(definition)) throw new InputError({ message: `${definition} defines no macro`, mend: MEND });
    if (!CLOSED.test(definition))
      throw new InputError({ message: `the macro ${definition} has no closing quote`, mend: MEND });
  }
  return definitions;
}

function unquoted(list: string): string[] {
  const words = [""];
  for (const piece of list.match(PIECE) ?? []) {
    const word = words.pop() ?? "";
    if (/^\s$/.test(piece) && CLOSED.test(word)) words.push(word, "");
    else if (piece.length === 1) words.push(word + piece);
    else if (piece[0] === "\\") words.push(word + piece[1]);
    else if (piece[0] === "'") words.push(word + piece.slice(1, -1));
    else words.push(word + piece.slice(1, -1).replace(/\\(["\\$`])/g, "$1"));
  }
  return words.filter((word) => word !== "");
}
