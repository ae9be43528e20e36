/** Spaces and quotes around a symbol, which are read as a part of it and were probably not meant so. */
import { quoted } from "../values/misfit.js";
import type { Doubt } from "./doubts.js";
import type { Source } from "./source.js";

export type Stray = "spaces" | "quotes";

const PADDED = /^[ \t\u00a0]|[ \t\u00a0]$/;
/** In quotes, or with a lone one at an end. `say "hi"`, `x'` and the escape in `say \"` are neither. */
const IN_QUOTES = /^(?:".*"|'.*'|“.*”|‘.*’|"[^"]+|[^"]*[^"\\]")$/s;

/** By byte: whether a symbol with a stray may start with it (1), and end with it (2). A tab never is in a scanned one. */
const EDGES = new Uint8Array(256);
for (const character of " \u00a0\"'“‘") EDGES[Buffer.from(character)[0]] |= 1;
for (const character of ' \u00a0"') EDGES[Buffer.from(character).at(-1) ?? 0] |= 2;

/** False for nearly every symbol, and never for one that has a stray. */
export function mayHaveStray(firstByte: number, lastByte: number): boolean {
  return ((EDGES[firstByte] & 1) | (EDGES[lastByte] & 2)) !== 0;
}

export function strayAround(symbol: string): Stray | undefined {
  if (PADDED.test(symbol)) return symbol.trim() === "" ? undefined : "spaces";
  return IN_QUOTES.test(symbol) ? "quotes" : undefined;
}

export function doubtStray({ rfc4180, delimiter }: Source, kind: Stray, symbol: string): Doubt {
  if (kind === "spaces") {
    const message = `the spaces around ${quoted(symbol)} are read as part of the symbol`;
    return { kind, message, mend: "If they are not, remove them, or make them part of the delimiter option." };
  }
  const option = `, or add rfc4180=true, delimiter=${quoted(delimiter)} to the .input directive`;
  const mend = `If they are not, remove them${rfc4180 || !/^".*"$/s.test(symbol) ? "" : option}.`;
  return { kind, message: `the quotes are read as part of the symbol ${quoted(symbol)}`, mend };
}
