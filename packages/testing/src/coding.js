import { arithmeticOf } from "./arithmetic.js";

/** From a caller's value of the type `id`. */
export function encode(program, id, value) {
  const type = program.types[id];
  const all = (fields, values) => fields.map((field, i) => encode(program, field.type, values[i]));
  if (type.kind === "symbol") return value;
  if (type.kind === "record") return value === null ? 0 : all(type.fields, value);
  if (type.kind !== "adt") return arithmeticOf(program).toBits(type.kind, value);
  const index = type.branches.findIndex(({ name }) => name === value.branch);
  return [index, ...all(type.branches[index].fields, value.fields)];
}

export function decode(program, id, value) {
  const type = program.types[id];
  const all = (fields, values) => fields.map((field, i) => decode(program, field.type, values[i]));
  if (type.kind === "symbol") return value;
  if (type.kind === "record") return value === 0 ? null : all(type.fields, value);
  if (type.kind !== "adt") return arithmeticOf(program).fromBits(type.kind, value);
  const { name, fields } = type.branches[value[0]];
  return { branch: name, fields: all(fields, value.slice(1)) };
}
