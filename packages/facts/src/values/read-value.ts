import type { Attribute, NumericType, TypeId } from "@backout/datalog/model";
import type { Words } from "@backout/datalog/numbers";
import type { PatternPart } from "@backout/protocol";
import { NIL } from "@backout/store";
import { type CompoundType, isCompound, type Typed, type Universe } from "./compound.js";
import { type Cursor, NAME } from "./cursor.js";
import { counted, Misfit } from "./misfit.js";
import { branchNamed } from "./names.js";
import { parseNumber, TYPE_NAMES } from "./parse-number.js";
import { internText } from "./symbol-text.js";

/** A record or a branch whose closing bracket is still to come. */
interface Unclosed {
  readonly name: string;
  readonly fields: readonly Attribute[];
  readonly closing: string;
  /** The branch's index, if any, and the fields so far. */
  readonly values: PatternPart[];
  read: number;
  /** As in `@1=[…]`. */
  label?: string;
}

/** The parts of one value that have labels, as `formatTuple` gives them. */
type Labels = Map<string, Typed>;

const LABEL = /@\d+/y;

/** Reads one value of type `root` and interns it. */
export function readValue(universe: Universe, cursor: Cursor, root: TypeId): number {
  return readPart(universe, cursor, root) as number;
}

/**
 * As `readValue`. With `takeWildcard` the text is that of a list: it may read a wildcard in place of any value, and records may have
 * labels. It keeps its own stack, so a record may have any depth.
 */
export function readPart(
  { program, store }: Universe,
  cursor: Cursor,
  root: TypeId,
  takeWildcard?: () => boolean,
): PatternPart {
  const stack: Unclosed[] = [];
  let labels: Labels | undefined;
  for (;;) {
    const top = stack.at(-1);
    let value: PatternPart | Unclosed;
    if (top !== undefined && top.read === top.fields.length) {
      expectMark(cursor, top.closing, top);
      stack.pop();
      value = top.values.every((field) => typeof field === "number") ? store.records.pack(top.values) : top.values;
      if (top.label !== undefined) {
        if (typeof value !== "number") throw new Misfit(`${top.label} holds a wildcard`, "Write it without a label.");
        const parent = stack.at(-1);
        labels = (labels ?? new Map()).set(top.label, { type: parent?.fields[parent.read].type ?? root, bits: value });
      }
    } else {
      if (top !== undefined && top.read > 0) expectMark(cursor, ",", top);
      const typeId = top === undefined ? root : top.fields[top.read].type;
      const type = program.types[typeId];
      if (takeWildcard?.()) value = undefined;
      else if (isCompound(type)) {
        const label = takeWildcard && takeLabel(cursor);
        if (label === undefined || cursor.take("=")) value = openCompound(cursor, type, label);
        else value = labelled(labels, label, typeId);
      } else if (type.kind === "symbol") value = internText(store.symbols, cursor.symbol(top?.closing ?? ")"));
      else value = readNumber(cursor, type.kind, store.words);
    }
    if (typeof value === "object" && "closing" in value) {
      stack.push(value);
      continue;
    }
    const parent = stack.at(-1);
    if (parent === undefined) return value;
    parent.values.push(value);
    parent.read++;
  }
}

function readNumber(cursor: Cursor, type: NumericType, words: Words | undefined): number {
  const before = cursor.at;
  cursor.skipBlanks();
  const start = cursor.at;
  const numeral = cursor.numeral();
  const end = cursor.at;
  // If the numeral is wrong, the cursor is left where it starts.
  cursor.at = numeral === "" ? before : start;
  if (numeral === "") throw cursor.expected(TYPE_NAMES[type], "Write it in digits, without quotes.");
  const bits = parseNumber(type, type === "unsigned" ? numeral.replace(/u$/, "") : numeral, words);
  cursor.at = end;
  return bits;
}

function takeLabel(cursor: Cursor): string | undefined {
  if (!cursor.take("@")) return undefined;
  cursor.at--;
  return cursor.match(LABEL);
}

function labelled(labels: Labels | undefined, label: string, type: TypeId): number {
  const part = labels?.get(label);
  if (part?.type === type) return part.bits;
  throw new Misfit(
    part ? `${label} has another type` : `no earlier part of this value has the label ${label}`,
    `Write the part itself here, or put ${label}= before an equal one that ends earlier.`,
  );
}

function openCompound(cursor: Cursor, type: CompoundType, label: string | undefined): number | Unclosed {
  if (type.kind === "record") {
    if (cursor.take("[")) return { name: type.name, fields: type.fields, closing: "]", values: [], read: 0, label };
    if (cursor.take("nil")) return NIL;
    const example = type.fields.map(({ name }) => name).join(", ");
    throw cursor.expected(`a record of type ${type.name}`, `Write [${example}] or nil.`);
  }
  const name = cursor.take("$") ? cursor.match(NAME) : undefined;
  if (name === undefined)
    throw cursor.expected(`a branch of ${type.name}`, `Write it as $${type.branches[0].name}(…).`);
  const index = branchNamed(type, name);
  const { fields } = type.branches[index];
  const branch = { name: `$${name}`, fields, closing: ")", values: [index], read: 0, label };
  if (fields.length === 0) return cursor.take("(") ? branch : { ...branch, closing: "" };
  expectMark(cursor, "(", branch);
  return branch;
}

function expectMark(cursor: Cursor, mark: string, { name, fields }: Unclosed): void {
  if (mark === "" || cursor.take(mark)) return;
  const names = fields.map((field) => field.name).join(", ");
  throw cursor.expected(`"${mark}"`, `${name} has ${counted(fields.length, "field")}${names && `: ${names}`}.`);
}
