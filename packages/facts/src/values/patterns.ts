import type { Attribute, Program, RelationId, TypeId } from "@backout/datalog/model";
import type { PatternPart, RecordPattern, TuplePattern, TupleRef } from "@backout/protocol";
import { partsOf } from "@backout/store";
import type { CompoundType, Universe } from "./compound.js";
import { decodeTuple, valueDecoder } from "./decode.js";
import { formatTuple, type Sketch } from "./format.js";
import { type Fork, foldTree, leaf } from "./tree.js";

export interface TypedPart {
  readonly type: TypeId;
  readonly part: PatternPart;
}

/** The inverse of `partsOf`. */
export function patternWith(relation: RelationId, parts: RecordPattern): TuplePattern {
  const values = parts.map((part) => (typeof part === "object" ? undefined : part));
  const shapes = parts.map((part) => (typeof part === "object" ? part : undefined));
  return shapes.some((shape) => shape !== undefined) ? { relation, values, shapes } : { relation, values };
}

/** The fields of a shape of some type, without a branch's index. */
export function fieldsOf(program: Program, id: TypeId, shape: RecordPattern): { branch?: string; fields: TypedPart[] } {
  const type = program.types[id] as CompoundType;
  const typed = (fields: readonly Attribute[], first: number): TypedPart[] =>
    fields.map(({ type }, at) => ({ type, part: shape[first + at] }));
  if (type.kind === "record") return { fields: typed(type.fields, 0) };
  const { name, fields } = type.branches[shape[0] as number];
  return { branch: name, fields: typed(fields, 1) };
}

export function formatPattern(universe: Universe, pattern: TuplePattern): string {
  const { name, attributes } = universe.program.relations[pattern.relation];
  const open = ({ type, part }: TypedPart): Fork<TypedPart, Sketch> => {
    if (typeof part !== "object") return leaf(part === undefined ? part : valueDecoder(universe, type)(part));
    const { branch, fields: children } = fieldsOf(universe.program, type, part);
    return { children, join: (fields) => (branch === undefined ? fields : { branch, fields }) };
  };
  return formatTuple(
    name,
    partsOf(pattern).map((part, column) => foldTree({ type: attributes[column].type, part }, open)),
  );
}

export function formatRow({ program, store }: Universe, { relation, row }: TupleRef): string {
  const values = decodeTuple(program, store, { relation, values: store.relations[relation].tuple(row) });
  return formatTuple(program.relations[relation].name, values);
}
