/** The old program's declarations that the new one gives another meaning are kept under names of their own. */
import type { Program } from "../program.js";
import type { Clause, Field, FlatStatement, Name, TypeDefinition } from "../syntax/tree.js";
import { mapChildren, type Node, walk } from "../syntax/walk.js";

/** No source can spell it. It sorts before every character of a name, so branches keep their numbers. */
const FORMER = " (former)";

export type NameKind = "relation" | "type" | "branch" | "functor";
export type Names = Readonly<Record<NameKind, ReadonlySet<string>>>;

const NAMED: Partial<Record<Node["kind"], NameKind>> = {
  predicate: "relation",
  cast: "type",
  branch: "branch",
  call: "functor",
};

function formerName(name: string): string {
  return name + FORMER;
}

export function writtenName(name: string): string {
  return name.replace(FORMER, "");
}

export function nodesOf({ heads, body }: Clause): Node[] {
  const nodes: Node[] = [];
  for (const root of [...heads, body]) walk(root, (node) => nodes.push(node));
  return nodes;
}

export function namesIn(clause: Clause): [NameKind, string][] {
  return nodesOf(clause).flatMap((node): [NameKind, string][] => {
    const kind = NAMED[node.kind];
    return kind && "name" in node ? [[kind, node.name]] : [];
  });
}

export function renameClause(clause: Clause, rename: (kind: NameKind, name: string) => string): Clause {
  const visit = <N extends Node>(node: N): N => {
    const kind = NAMED[node.kind];
    const inner = mapChildren(node, visit);
    return kind && "name" in inner ? { ...inner, name: rename(kind, inner.name) } : inner;
  };
  return { ...clause, heads: clause.heads.map(visit), body: visit(clause.body) };
}

/** A statement of the old program, as the mix has it. */
export function asFormer<Statement extends FlatStatement>(statement: Statement, former: Names): Statement;
export function asFormer(statement: FlatStatement, former: Names): FlatStatement {
  const text = (kind: NameKind, name: string): string => (former[kind].has(name) ? formerName(name) : name);
  const name = (kind: NameKind, own: Name): Name => ({ ...own, text: text(kind, own.text) });
  const type = (own: Name): Name => name("type", own);
  const fields = (own: readonly Field[]): Field[] => own.map((field) => ({ ...field, type: type(field.type) }));
  const definition = (own: TypeDefinition): TypeDefinition => {
    if (own.kind === "record") return { ...own, fields: fields(own.fields) };
    if (own.kind !== "adt") return { ...own, of: own.of.map(type) };
    return {
      ...own,
      branches: own.branches.map((it) => ({ name: name("branch", it.name), fields: fields(it.fields) })),
    };
  };
  switch (statement.kind) {
    case "clause":
      return renameClause(statement, text);
    case "type":
      return { ...statement, name: type(statement.name), definition: definition(statement.definition) };
    case "relation":
      return { ...statement, name: name("relation", statement.name), attributes: fields(statement.attributes) };
    case "directive":
      return { ...statement, relation: name("relation", statement.relation) };
    case "functor": {
      const { parameters, result } = statement;
      return {
        ...statement,
        name: name("functor", statement.name),
        parameters: parameters.map(type),
        result: type(result),
      };
    }
    case "pragma":
      return statement;
  }
}

/** Once rules refer to everything by index, the names can be the user's again. */
export function withWrittenNames(program: Program): Program {
  const written = <Named extends { readonly name: string }>(it: Named): Named => ({
    ...it,
    name: writtenName(it.name),
  });
  return {
    ...program,
    types: program.types.map((type) => {
      if (type.kind === "adt") return { ...written(type), branches: type.branches.map(written) };
      return type.kind === "record" ? written(type) : type;
    }),
    relations: program.relations.map((it) => (it.name.includes(FORMER) ? { ...written(it), isFormer: true } : it)),
    functors: program.functors.map(written),
  };
}
