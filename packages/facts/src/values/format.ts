import type { Value } from "./decode.js";
import { unicodeEscape } from "./misfit.js";
import { STRAY_BYTE } from "./symbol-text.js";
import { type Brackets, foldTree, leaf, printTree } from "./tree.js";

const ESCAPES: Readonly<Record<string, string>> = { '"': '\\"', "\\": "\\\\", "\n": "\\n", "\r": "\\r", "\t": "\\t" };
const ESCAPED = /["\\\p{Control}\p{Surrogate}\u2028\u2029\ufeff]/gu;

/** A value in which any part may be undefined. */
export type Sketch = Exclude<Value, object> | undefined | Sketch[] | { branch: string; fields: Sketch[] };

/** A value is abbreviated if it is longer than this, and if that makes it at least so many times shorter. */
const [LONG, SAVING] = [10_000, 8];

/**
 * One line, as in `edge(1, "a \"b\"")`, that `parseTuple` reads back. An undefined value is the wildcard. A record that is long
 * because its parts repeat has each of them once, after a label by which it is named again: `[@1=[1, 2], @1]`.
 */
export function formatTuple(relationName: string, values: readonly Sketch[]): string {
  return `${relationName}(${values.map((value) => abbreviation(value) ?? printTree(value, open)).join(", ")})`;
}

/** The text with labels, for a value that `formatTuple` abbreviates. Parts are shared where they are the same object. */
export function abbreviation(root: Sketch): string | undefined {
  if (typeof root !== "object" || root === null) return undefined;
  const lengths = new Map<Sketch, number>();
  const shared = new Set<Sketch>();
  let short = 0;
  const whole = foldTree<Sketch, number>(root, (value) => {
    const known = lengths.get(value);
    if (known !== undefined) {
      shared.add(value);
      return leaf(known);
    }
    const node = open(value);
    const own = typeof node === "string" ? node.length : node.opening.length + 2 * node.children.length;
    short += own;
    if (typeof node === "string") return leaf(own);
    const join = (parts: number[]): number => {
      const length = parts.reduce((sum, part) => sum + part, own);
      lengths.set(value, length);
      return length;
    };
    return { children: node.children, join };
  });
  if (whole <= LONG || whole < SAVING * short) return undefined;
  const labels = new Map<Sketch, string>();
  return printTree<Sketch>(root, (value) => {
    const node = labels.get(value) ?? open(value);
    if (typeof node === "string" || !shared.has(value)) return node;
    const label = `@${labels.size + 1}`;
    labels.set(value, label);
    return { ...node, opening: `${label}=${node.opening}` };
  });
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
