import type { Value } from "./decode.js";
import { unicodeEscape } from "./misfit.js";
import { STRAY_BYTE } from "./symbol-text.js";
import { type Brackets, printTree } from "./tree.js";

const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const ESCAPED = /["\\\p{Control}\p{Surrogate}\u2028\u2029\ufeff]/gu;

/** A value in which any part may be undefined. */
export type Sketch = Exclude<Value, object> | undefined | Sketch[] | { branch: string; fields: Sketch[] };

/** One line, as in `edge(1, "a \"b\"")`, that `parseTuple` reads back. An undefined value is the wildcard. */
export function formatTuple(relationName: string, values: readonly Sketch[]): string {
  return `${relationName}(${values.map((value) => printTree(value, open)).join(", ")})`;
}

function open(value: Sketch): string | Brackets<Sketch> {
  if (value === undefined) return "_";
  if (value === null) return "nil";
  if (typeof value === "number") return formatNumber(value);
  if (typeof value === "bigint") return String(value);
  if (typeof value === "string") return `"${value.replace(ESCAPED, escapeCharacter)}"`;
  if (Array.isArray(value)) return { opening: "[", children: value, closing: "]" };
  if (value.fields.length === 0) return `$${value.branch}`;
  return { opening: `$${value.branch}(`, children: value.fields, closing: ")" };
}

function formatNumber(value: number): string {
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  return Number.isNaN(value) ? "nan" : value > 0 ? "inf" : "-inf";
}

function escapeCharacter(character: string): string {
  const byte = character.charCodeAt(0) - STRAY_BYTE;
  if (byte >= 0x80 && byte <= 0xff) return `\\x${byte.toString(16)}`;
  return ESCAPES[character] ?? unicodeEscape(character);
}
