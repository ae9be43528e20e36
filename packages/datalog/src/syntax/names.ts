/** The names of relations, types, branches and functors in statements. */

import { Memo } from "../memo.js";
import type { Clause, Field, FlatStatement, Name, TypeDefinition } from "./tree.js";
import { mapChildren, type Node, walk } from "./walk.js";

export type NameKind = "relation" | "type" | "branch" | "functor";
export type Rename = (kind: NameKind, name: string) => string;

const NAMED: Partial<Record<Node["kind"], NameKind>> = {
  predicate: "relation",
  cast: "type",
  branch: "branch",
  call: "functor",
};

const [nodeLists, nameLists] = [new Memo<readonly Node[]>(), new Memo<readonly [NameKind, string][]>()];

export function nodesOf({ heads, body }: Clause): readonly Node[] {
  return nodeLists.of(heads, [body], () => {
    const nodes: Node[] = [];
    for (const root of [...heads, body]) walk(root, (node) => nodes.push(node));
    return nodes;
  });
}

export function namesIn(clause: Clause): readonly [NameKind, string][] {
  return nameLists.of(clause.heads, [clause.body], () =>
    nodesOf(clause).flatMap((node): [NameKind, string][] => {
      const kind = NAMED[node.kind];
      return kind && "name" in node ? [[kind, node.name]] : [];
    }),
  );
}

export function renameClause(clause: Clause, rename: Rename): Clause {
  const visit = <N extends Node>(node: N): N => {
    const kind = NAMED[node.kind];
    const inner = mapChildren(node, visit);
    return kind && "name" in inner ? { ...inner, name: rename(kind, inner.name) } : inner;
  };
  return { ...clause, heads: clause.heads.map(visit), body: visit(clause.body) };
}

export function renameStatement<Statement extends FlatStatement>(statement: Statement, rename: Rename): Statement;
export function renameStatement(statement: FlatStatement, rename: Rename): FlatStatement {
  const name = (kind: NameKind, own: Name): Name => ({ ...own, text: rename(kind, own.text) });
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
      return renameClause(statement, rename);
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
