import type { Attribute, NumericType, TypeId, Words } from "@backout/datalog/model";
import { type CompoundType, isCompound, NIL, type Universe } from "./compound.js";
import { type Cursor, NAME } from "./cursor.js";
import { counted } from "./misfit.js";
import { branchNamed } from "./names.js";
import { parseNumber, TYPE_NAMES } from "./parse-number.js";
import type { Part } from "./shapes.js";
import { internText } from "./symbol-text.js";

/** A record or a branch whose closing bracket is still to come. */
interface Unclosed {
  readonly name: string;
  readonly fields: readonly Attribute[];
  readonly closing: string;
  /** The branch's index, if any, and the fields so far. */
  readonly values: Part[];
  read: number;
}

/** Reads one value of type `root` and interns it. */
export function readValue(universe: Universe, cursor: Cursor, root: TypeId): number {
  return readPart(universe, cursor, root) as number;
}

/** As `readValue`, where `takeWildcard` may read one in place of any value. It keeps its own stack, so a record may have any depth. */
export function readPart(
  { program, store }: Universe,
  cursor: Cursor,
  root: TypeId,
  takeWildcard?: () => boolean,
): Part {
  const stack: Unclosed[] = [];
  for (;;) {
    const top = stack.at(-1);
    let value: Part | Unclosed;
    if (top !== undefined && top.read === top.fields.length) {
      expectMark(cursor, top.closing, top);
      stack.pop();
      value = top.values.every((field) => typeof field === "number") ? store.records.pack(top.values) : top.values;
    } else {
      if (top !== undefined && top.read > 0) expectMark(cursor, ",", top);
      const type = program.types[top === undefined ? root : top.fields[top.read].type];
      if (takeWildcard?.()) value = undefined;
      else if (isCompound(type)) value = openCompound(cursor, type);
      else if (type.kind === "symbol") value = internText(store.symbols, cursor.symbol(top?.closing ?? ")"));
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

function openCompound(cursor: Cursor, type: CompoundType): number | Unclosed {
  if (type.kind === "record") {
    if (cursor.take("[")) return { name: type.name, fields: type.fields, closing: "]", values: [], read: 0 };
    if (cursor.take("nil")) return NIL;
    const example = type.fields.map(({ name }) => name).join(", ");
    throw cursor.expected(`a record of type ${type.name}`, `Write [${example}] or nil.`);
  }
  const name = cursor.take("$") ? cursor.match(NAME) : undefined;
  if (name === undefined)
    throw cursor.expected(`a branch of ${type.name}`, `Write it as $${type.branches[0].name}(…).`);
  const index = branchNamed(type, name);
  const { fields } = type.branches[index];
  const branch = { name: `$${name}`, fields, closing: ")", values: [index], read: 0 };
  if (fields.length === 0) return cursor.take("(") ? branch : { ...branch, closing: "" };
  expectMark(cursor, "(", branch);
  return branch;
}

function expectMark(cursor: Cursor, mark: string, { name, fields }: Unclosed): void {
  if (mark === "" || cursor.take(mark)) return;
  const names = fields.map((field) => field.name).join(", ");
  throw cursor.expected(`"${mark}"`, `${name} has ${counted(fields.length, "field")}${names && `: ${names}`}.`);
}
