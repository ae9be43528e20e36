import type { Program, RelationId, Rule, TypeId } from "./program.js";

const WITHOUT_MEANING = new Set(["position", "text", "plans", "variables", "implicit", "written"]);

/** What a program's ids stand for, in words that hold in other programs too. */
export interface Spelling {
  relation(id: RelationId): string;
  functor(id: number): string;
  readonly types: readonly string[];
}

/** Two rules with the same meaning derive the same tuples from the same relations. Snapshots store digests of it. */
export function meaningOf(rule: Rule, spelling: Spelling): string {
  const spell = (value: unknown): string => {
    if (typeof value !== "object" || value === null) return JSON.stringify(value);
    if (Array.isArray(value)) return `[${value.map(spell).join()}]`;
    const node = value as Readonly<Record<string, unknown>>;
    if (node.kind === "symbol") return JSON.stringify(node.text);
    let meaning = "{";
    for (const key in node) {
      if (node[key] !== undefined && !WITHOUT_MEANING.has(key)) meaning += `${key}:${fieldOf(key, node[key])},`;
    }
    return `${meaning}}`;
  };
  const fieldOf = (key: string, value: unknown): string => {
    if (typeof value !== "number") return spell(value);
    if (key === "relation" || key === "functor") return spelling[key](value);
    return key === "type" ? spelling.types[value] : String(value);
  };
  return spell(rule);
}

/** The signatures of a program's types, and its functors by name and signature. */
export function signaturesOf(program: Program): { types: string[]; functors: string[] } {
  const types = program.types.map((_, type) => signatureOf(program, [{ type }]));
  const functors = program.functors.map(
    ({ name, parameters, result }) => `${name}(${parameters.map((type) => types[type])})${types[result]}`,
  );
  return { types, functors };
}

/**
 * What the int32s of these types stand for, as in `symbol,[number,^0]`, or `number64`. Two relations with one signature can hold each
 * other's rows. Snapshots store its spelling.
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
