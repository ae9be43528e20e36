import type { Compiled } from "../compile.js";
import type { Field, FunctorStatement, Name, RelationStatement, TypeStatement } from "../syntax/tree.js";

export type Declaration = RelationStatement | TypeStatement | FunctorStatement;

/** As a source would have it, with qualified names, and a relation's `.limitsize` behind it. */
export function declarationText(statement: Declaration, { declarations }: Compiled): string {
  const name = statement.name.text;
  if (statement.kind === "type") return `.type ${name} ${definitionText(statement)}`;
  if (statement.kind === "functor")
    return `.functor ${name}(${list(statement.parameters)}): ${statement.result.text}${statement.stateful ? " stateful" : ""}`;
  const domains = statement.choices.map((domain) => (domain.length === 1 ? list(domain) : `(${list(domain)})`));
  const limit = declarations.relations.get(name)?.declaration.sizeLimit;
  return [
    `.decl ${name}(${fieldList(statement.attributes)})`,
    ...statement.qualifiers,
    ...(domains.length > 0 ? [`choice-domain ${domains.join(", ")}`] : []),
    ...(limit === undefined ? [] : [`.limitsize ${name}(n=${limit})`]),
  ].join(" ");
}

export function typesNamedBy(statement: Declaration): string[] {
  const ofFields = (fields: readonly Field[]): string[] => fields.map(({ type }) => type.text);
  if (statement.kind === "relation") return ofFields(statement.attributes);
  if (statement.kind === "functor") return [...statement.parameters, statement.result].map(({ text }) => text);
  const { definition } = statement;
  if (definition.kind === "adt") return definition.branches.flatMap(({ fields }) => ofFields(fields));
  return definition.kind === "record" ? ofFields(definition.fields) : definition.of.map(({ text }) => text);
}

function definitionText({ definition }: TypeStatement): string {
  if (definition.kind === "record") return `= [${fieldList(definition.fields)}]`;
  if (definition.kind === "adt")
    return `= ${definition.branches.map(({ name, fields }) => `${name.text} {${fieldList(fields)}}`).join(" | ")}`;
  return `${definition.kind === "subtype" ? "<:" : "="} ${list(definition.of, " | ")}`;
}

function list(names: readonly Name[], separator = ", "): string {
  return names.map(({ text }) => text).join(separator);
}

function fieldList(fields: readonly Field[]): string {
  return fields.map(({ name, type }) => `${name.text}: ${type.text}`).join(", ");
}
