import { formatTuple, type UnknownSymbol } from "@backout/core";
import { printable } from "../terminal.js";

/** A sentence for each. Nothing is shortened, so that a symbol can be pasted. */
export function unknownSymbolNotes(unknown: readonly UnknownSymbol[]): string[] {
  const quoted = (symbol: string): string => printable(formatTuple("", [symbol]).slice(1, -1));
  return unknown.map(({ symbol, nearest }) => {
    const guess = nearest.length > 0 ? ` Did you mean ${nearest.map(quoted).join(" or ")}?` : "";
    return `The symbol ${quoted(symbol)} is in no rule, and in no relation that was evaluated.${guess}`;
  });
}
