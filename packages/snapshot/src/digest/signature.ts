import type { Program, TypeId } from "@backout/datalog/model";

/**
 * What the int32s of these types stand for, as in `symbol,[number,^0]`, or `number64`. Two relations with one signature can hold each
 * other's rows. Its spelling is a part of the format.
 */
export function signatureOf({ types, wordSize }: Program, columns: readonly { readonly type: TypeId }[]): string {
  const met: TypeId[] = [];
  const spellAll = (fields: readonly { readonly type: TypeId }[]): string =>
    fields.map(({ type }) => spell(type)).join();
  const spell = (id: TypeId): string => {
    const type = types[id];
    if (type.kind !== "record" && type.kind !== "adt") return `${type.kind}${wordSize ?? ""}`;
    if (met.includes(id)) return `^${met.indexOf(id)}`;
    met.push(id);
    if (type.kind === "record") return `[${spellAll(type.fields)}]`;
    return `{${type.branches.map(({ name, fields }) => `${name}(${spellAll(fields)})`).join("|")}}`;
  };
  return spellAll(columns);
}
