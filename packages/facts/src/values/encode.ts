import type { Attribute, PrimitiveType, Program } from "@backout/datalog/model";
import type { Tuple } from "@backout/protocol";
import { NIL, type Store } from "@backout/store";
import { isCompound, type Universe } from "./compound.js";
import type { Value } from "./decode.js";
import { counted, Misfit, quoted } from "./misfit.js";
import { branchNamed, relationNamed } from "./names.js";
import { numberToBits, parseNumber, TYPE_NAMES } from "./parse-number.js";
import { internText } from "./symbol-text.js";
import { type Fork, foldTree, leaf } from "./tree.js";

interface Field {
  readonly attribute: Attribute;
  readonly value: unknown;
}

/** By type, the ids of the records met so far, since one object may be a part many times. Undefined while it is being read. */
type Packed = Map<unknown, number | undefined>[];

/** Checks the name, the arity, the types and the ranges, and interns the symbols and records. */
export function encodeTuple(program: Program, store: Store, relationName: string, values: readonly Value[]): Tuple {
  try {
    const relation = relationNamed(program, relationName);
    return {
      relation,
      values: encodeRow({ program, store }, relationName, program.relations[relation].attributes, values),
    };
  } catch (error) {
    throw error instanceof Misfit ? error.at(undefined) : error;
  }
}

/** As JSON has them, a row or a record may also be an object by attribute names, and a float "inf", "-inf" or "nan". */
export function encodeRow(
  universe: Universe,
  name: string,
  attributes: readonly Attribute[],
  row: unknown,
  origin?: "json",
): number[] {
  const packed: Packed = [];
  const openField = (field: Field): Fork<Field, number> => {
    // JSON has no infinity: this is what became of a number too large for a double.
    if (origin === "json" && typeof field.value === "number" && !Number.isFinite(field.value)) {
      throw new Misfit(`the value of ${field.attribute.name} is out of range`, 'Correct it, or write "inf".');
    }
    return open(universe, field, packed);
  };
  return fieldsOf(name, attributes, row).map((field) => foldTree(field, openField));
}

/** As `encodeTuple`, for many single values of one attribute. */
export function valueEncoder(universe: Universe, attribute: Attribute): (value: unknown) => number {
  const type = universe.program.types[attribute.type];
  if (isCompound(type)) return (value) => encodeRow(universe, attribute.name, [attribute], [value])[0];
  return (value) => encodePrimitive(universe.store, type.kind, { attribute, value });
}

function encodePrimitive(store: Store, type: PrimitiveType, field: Field): number {
  const { value } = field;
  if (type === "symbol") {
    if (typeof value !== "string") throw wrongType(field, "a string");
    return internText(store.symbols, value);
  }
  if (type === "float" && (value === "inf" || value === "-inf" || value === "nan"))
    return parseNumber("float", value, store.words);
  if (typeof value !== "number" && typeof value !== "bigint") throw wrongType(field, TYPE_NAMES[type]);
  return numberToBits(type, value, store.words);
}

function open({ program, store }: Universe, field: Field, packed: Packed): Fork<Field, number> {
  const { attribute, value } = field;
  const type = program.types[attribute.type];
  if (!isCompound(type)) return leaf(encodePrimitive(store, type.kind, field));
  if (type.kind === "record" && value === null) return leaf(NIL);
  packed[attribute.type] ??= new Map();
  const ids = packed[attribute.type];
  const known = ids.get(value);
  if (known !== undefined) return leaf(known);
  if (ids.has(value)) throw new Misfit(`the value of ${attribute.name} contains itself`, "End the list with null.");
  ids.set(value, undefined);
  const pack = (values: number[]): number => {
    const id = store.records.pack(values);
    ids.set(value, id);
    return id;
  };
  if (type.kind === "record") return { children: fieldsOf(type.name, type.fields, value), join: pack };
  if (!isObject(value) || typeof value.branch !== "string") throw wrongType(field, "an object with branch and fields");
  const index = branchNamed(type, value.branch);
  const children = fieldsOf(`$${value.branch}`, type.branches[index].fields, value.fields);
  return { children, join: (fields) => pack([index, ...fields]) };
}

function fieldsOf(owner: string, attributes: readonly Attribute[], values: unknown): Field[] {
  const mend = (): string => `Give ${attributes.map(({ name }) => name).join(", ") || "no values"}.`;
  if (!Array.isArray(values) && !isObject(values)) {
    throw new Misfit(`${owner} takes an array of values, not ${describe(values)}`, mend());
  }
  const count = Array.isArray(values) ? values.length : Object.keys(values).length;
  if (count !== attributes.length) {
    throw new Misfit(`${owner} takes ${counted(attributes.length, "value")}, not ${count}`, mend());
  }
  return attributes.map((attribute, i) => {
    if (Array.isArray(values)) return { attribute, value: values[i] };
    if (!Object.hasOwn(values, attribute.name))
      throw new Misfit(`${owner} lacks a value for ${attribute.name}`, mend());
    return { attribute, value: values[attribute.name] };
  });
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function wrongType({ attribute, value }: Field, expected: string): Misfit {
  return new Misfit(`${attribute.name} must be ${expected}, not ${describe(value)}`, "Correct the value or the .decl.");
}

function describe(value: unknown): string {
  if (typeof value === "string") return quoted(value);
  return Array.isArray(value) ? "an array" : isObject(value) ? "an object" : String(value);
}
