import type { Attribute, ValueType } from "../program.js";
import type { Report } from "../report.js";
import { isCycle, stronglyConnected } from "../strata/cycles.js";
import type { Field, Name, TypeStatement } from "../syntax/tree.js";
import { didYouMean } from "../text/spelling.js";
import { isPrimitive, type NamedField, type NamedType, PRIMITIVES } from "../typing/hierarchy.js";
import { firstOfEachName } from "./names.js";

export interface NamedBranch {
  readonly type: NamedType;
  readonly index: number;
  readonly fields: readonly NamedField[];
}

export interface Types {
  readonly values: readonly ValueType[];
  /** Holds `undefined` for a type whose definition has an error, so that its uses raise no more. */
  readonly named: ReadonlyMap<string, NamedType | undefined>;
  readonly branches: ReadonlyMap<string, NamedBranch>;
}

/** With `erase`, every subtype and union is an alias of its base. */
export function declareTypes(statements: readonly TypeStatement[], erase: boolean, report: Report): Types {
  const values: ValueType[] = PRIMITIVES.map((kind) => ({ kind }));
  const named = new Map<string, NamedType | undefined>(
    PRIMITIVES.map((kind, base) => [kind, { name: kind, kind, base }]),
  );
  const branches = new Map<string, NamedBranch>();
  const types = { values, named, branches };
  const declared = firstOfEachName(statements, "type", report).filter(({ name }) => {
    if (!named.has(name.text)) return true;
    report.error(name.position, `${name.text} is a built-in type`, "Give your type another name.");
    return false;
  });
  for (const { name } of declared) named.set(name.text, undefined);

  // Records and ADTs may refer to themselves, so they exist before their fields do.
  const composites = declared.flatMap(({ name, definition }) =>
    definition.kind === "record" || definition.kind === "adt" ? [{ name: name.text, definition }] : [],
  );
  const shells = composites.map(({ name, definition }, i) => {
    const shell = { name, kind: definition.kind, base: values.length + i, fields: [] as NamedField[] };
    named.set(name, shell);
    return shell;
  });
  for (const statement of inDefinitionOrder(declared, report))
    named.set(statement.name.text, derive(statement, types, erase, report));
  firstOfEachName(
    composites.flatMap(({ definition }) => (definition.kind === "adt" ? definition.branches : [])),
    "branch",
    report,
  );
  composites.forEach(({ name, definition }, i) => {
    if (definition.kind === "record") {
      firstOfEachName(definition.fields, "field", report);
      shells[i].fields = resolveFields(definition.fields, types, report);
      values.push({ kind: "record", name, fields: attributesOf(shells[i].fields) });
      return;
    }
    // Soufflé numbers branches by name, which `ord` and `as` show.
    const sorted = definition.branches.toSorted((a, b) => (a.name.text < b.name.text ? -1 : 1));
    const lowered = sorted.map((branch, index) => {
      const fields = resolveFields(branch.fields, types, report);
      branches.set(branch.name.text, { type: shells[i], index, fields });
      return { name: branch.name.text, fields: attributesOf(fields) };
    });
    values.push({ kind: "adt", name, branches: lowered });
  });
  return types;
}

export function findType({ text, position }: Name, types: Types, report: Report): NamedType | undefined {
  if (!types.named.has(text)) {
    const mend =
      didYouMean(text, types.named.keys()) ??
      `Use number, unsigned, float or symbol, or declare it: .type ${text} <: symbol`;
    report.error(position, `the type ${text} is not declared`, mend);
  }
  return types.named.get(text);
}

/** Leaves out a field whose type has an error. */
export function resolveFields(fields: readonly Field[], types: Types, report: Report): NamedField[] {
  return fields.flatMap((field) => {
    const type = findType(field.type, types, report);
    return type ? [{ name: field.name.text, type }] : [];
  });
}

export function attributesOf(fields: readonly NamedField[]): Attribute[] {
  return fields.map(({ name, type }) => ({ name, type: type.base }));
}

function definedFrom({ definition }: TypeStatement): readonly Name[] {
  return "of" in definition ? definition.of : [];
}

/** The subtypes, unions and aliases, each after those that it is made from. */
function inDefinitionOrder(statements: readonly TypeStatement[], report: Report): TypeStatement[] {
  const derived = statements.filter((statement) => definedFrom(statement).length > 0);
  const ids = new Map(derived.map(({ name }, id) => [name.text, id]));
  const used = derived.map((statement) => definedFrom(statement).flatMap(({ text }) => ids.get(text) ?? []));
  return stronglyConnected(used).flatMap((scc) => {
    if (!isCycle(scc, used)) return [derived[scc[0]]];
    for (const { name } of scc.map((id) => derived[id])) {
      report.error(
        name.position,
        `the type ${name.text} is defined by itself`,
        "Only records and ADTs can be recursive.",
      );
    }
    return [];
  });
}

function derive(statement: TypeStatement, types: Types, erase: boolean, report: Report): NamedType | undefined {
  const { text: name, position } = statement.name;
  const used = definedFrom(statement).flatMap((type) => findType(type, types, report) ?? []);
  if (used.length < definedFrom(statement).length) return undefined;
  const [first] = used;
  const { kind, base } = first;
  if (erase) return first;
  if (statement.definition.kind === "subtype") {
    if (kind !== "record" && !first.members) return { name, kind, base, parent: first };
    const message = `${name} cannot be a subtype of the ${first.members ? "union" : "record"} ${first.name}`;
    return void report.error(position, message, `Make it an alias: .type ${name} = ${first.name}`);
  }
  if (used.length === 1) return first;
  const odd = used.find((type) => !isPrimitive(type.kind) || type.kind !== kind);
  if (!odd) return { name, kind, base, members: new Set(used.flatMap((type) => [...(type.members ?? [type])])) };
  const cause = isPrimitive(odd.kind)
    ? `mixes ${kind} and ${odd.kind}`
    : `holds ${odd.name}, which is a record or an ADT`;
  return void report.error(
    position,
    `the union ${name} ${cause}`,
    "A union's members share one primitive type. For a mix, use an ADT.",
  );
}
