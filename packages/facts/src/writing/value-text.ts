import type { Attribute } from "@backout/datalog/model";
import { bitsToNumber, type Words, wordValue } from "@backout/datalog/numbers";
import { CapacityError } from "@backout/store";
import { takeMemory } from "@backout/store/memory";
import { type Compound, isCompound, type Typed, type Universe, unpackCompound } from "../values/compound.js";
import { printFloat, printShortFloat } from "../values/print-float.js";
import { type Brackets, foldTree, leaf } from "../values/tree.js";

/** How a format spells values. All text has one character for each byte, so that any symbol passes unchanged. */
export interface Spelling {
  readonly nil: string;
  float(bits: number, words: Words | undefined): string;
  symbol(text: string, id: number): string;
  compound(compound: Compound): string | Brackets<Typed>;
}

/** Half of what a string can hold, so that its quotes can be doubled. */
const MAX_VALUE_BYTES = 255 * 2 ** 20;

/**
 * A record that shares its inner records may be exponentially longer than the store. Each is spelled once, and V8 joins strings
 * without copying them, so the length is known before the memory is taken.
 */
export function valueText(universe: Universe, root: Typed, spelling: Spelling): string {
  const textsByType: Map<number, string>[] = [];
  const whole = foldTree<Typed, string>(root, (value) => {
    const node = textsByType[value.type]?.get(value.bits) ?? spell(universe, value, spelling);
    if (typeof node === "string") return leaf(node);
    const join = (fields: string[]): string => {
      if (fields.reduce((length, field) => length + field.length, 0) > MAX_VALUE_BYTES)
        throw new CapacityError("a record would take more than 255 MiB when it is written out");
      let text = node.opening;
      for (const [at, field] of fields.entries()) text += (at > 0 ? ", " : "") + (node.labels?.[at] ?? "") + field;
      text += node.closing;
      if (value === root) return text;
      textsByType[value.type] ??= new Map();
      textsByType[value.type].set(value.bits, text);
      return text;
    };
    return { children: node.children, join };
  });
  // The string itself, and the copies on its way to a file.
  takeMemory(3 * whole.length);
  return whole;
}

function spell({ program, store }: Universe, { type: id, bits }: Typed, spelling: Spelling): string | Brackets<Typed> {
  const type = program.types[id];
  if (isCompound(type)) {
    const compound = unpackCompound(store, type, bits);
    return compound === undefined ? spelling.nil : spelling.compound(compound);
  }
  if (type.kind === "symbol") return spelling.symbol(store.symbols.bytesOf(bits).toString("latin1"), bits);
  const { words } = store;
  if (type.kind === "float") return spelling.float(bits, words);
  return String(words ? wordValue(words, type.kind, bits) : bitsToNumber(type.kind, bits));
}

/** `[1, a]` and `$Branch(1, a)`. */
export function delimitedSpelling(symbol: Spelling["symbol"]): Spelling {
  return {
    nil: "nil",
    float: printFloat,
    symbol,
    compound({ branch, fields: children }) {
      if (branch === undefined) return { opening: "[", children, closing: "]" };
      return children.length === 0 ? `$${branch}` : { opening: `$${branch}(`, children, closing: ")" };
    },
  };
}

export function jsonSpelling(objects: boolean): Spelling {
  return {
    nil: "null",
    float: (bits, words) => printShortFloat(bits, words).replace(/-?inf|nan/, '"$&"'),
    symbol: (text) => JSON.stringify(text),
    compound({ branch, attributes, fields }) {
      const brackets = jsonBrackets(attributes, fields, objects);
      if (branch === undefined) return brackets;
      const opening = `{"branch": "${branch}", "fields": ${brackets.opening}`;
      return { ...brackets, opening, closing: `${brackets.closing}}` };
    },
  };
}

export function jsonBrackets<Node>(
  attributes: readonly Attribute[],
  children: readonly Node[],
  objects: boolean,
): Brackets<Node> {
  if (!objects) return { opening: "[", children, closing: "]" };
  return { opening: "{", children, labels: attributes.map(({ name }) => `"${name}": `), closing: "}" };
}
