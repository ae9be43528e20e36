import { wordValue } from "@backout/datalog/internal";
import { type Attribute, bitsToNumber, type Words } from "@backout/datalog/model";
import { type Compound, isCompound, type Typed, type Universe, unpackCompound } from "../values/compound.js";
import { printFloat, printShortFloat } from "../values/print-float.js";
import { type Brackets, printTree } from "../values/tree.js";

/** How a format spells values. All text has one character for each byte, so that any symbol passes unchanged. */
export interface Spelling {
  readonly nil: string;
  float(bits: number, words: Words | undefined): string;
  symbol(text: string, id: number): string;
  compound(compound: Compound): string | Brackets<Typed>;
}

export function valueText({ program, store }: Universe, root: Typed, spelling: Spelling): string {
  return printTree(root, ({ type: typeId, bits }) => {
    const type = program.types[typeId];
    if (isCompound(type)) {
      const compound = unpackCompound(store, type, bits);
      return compound === undefined ? spelling.nil : spelling.compound(compound);
    }
    if (type.kind === "symbol") return spelling.symbol(store.symbols.bytesOf(bits).toString("latin1"), bits);
    const { words } = store;
    if (type.kind === "float") return spelling.float(bits, words);
    return String(words ? wordValue(words, type.kind, bits) : bitsToNumber(type.kind, bits));
  });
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
