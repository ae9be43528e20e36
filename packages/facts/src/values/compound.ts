import type { Attribute, Program, RelationDeclaration, TypeId, ValueType } from "@backout/datalog/model";
import { NIL, type Store } from "@backout/store";

/** What gives an int32 its meaning. */
export interface Universe {
  readonly program: Program;
  readonly store: Store;
}

export type CompoundType = ValueType & { readonly kind: "record" | "adt" };

/** An int32 with its type. */
export interface Typed {
  readonly type: TypeId;
  readonly bits: number;
}

/** One level of a record, or of an ADT value if it has a `branch`. */
export interface Compound {
  readonly branch?: string;
  readonly attributes: readonly Attribute[];
  readonly fields: readonly Typed[];
}

export function isCompound(type: ValueType): type is CompoundType {
  return type.kind === "record" || type.kind === "adt";
}

/** Undefined for nil, and for a number that `as` has cast to a type of which it is no value. */
export function unpackCompound(store: Store, type: CompoundType, id: number): Compound | undefined {
  if (id === NIL) return undefined;
  const { records } = store;
  const branch = type.kind === "adt" && records.length(id) >= 4 ? type.branches[records.field(id, 0)] : undefined;
  const attributes = type.kind === "adt" ? branch?.fields : type.fields;
  const first = type.kind === "adt" ? 1 : 0;
  if (attributes === undefined || !records.hasArity(id, first + attributes.length)) return undefined;
  const fields = attributes.map((attribute, i) => ({ type: attribute.type, bits: records.field(id, first + i) }));
  return { branch: branch?.name, attributes, fields };
}

export function typedValues(attributes: readonly Attribute[], values: readonly number[]): Typed[] {
  return attributes.map(({ type }, i) => ({ type, bits: values[i] }));
}

/** As in `edge(from: number, to: number)`. */
export function signatureOf(program: Program, { name, attributes }: RelationDeclaration): string {
  const typed = attributes.map((attribute) => {
    const type = program.types[attribute.type];
    return `${attribute.name}: ${isCompound(type) ? type.name : type.kind}`;
  });
  return `${name}(${typed.join(", ")})`;
}
