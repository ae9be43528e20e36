/** The old program's declarations that the new one gives another meaning are kept under names of their own. */

import type { Program } from "../program.js";
import { type NameKind, renameStatement } from "../syntax/names.js";
import type { FlatStatement } from "../syntax/tree.js";

/** No source can spell it. It sorts before every character of a name, so branches keep their numbers. */
const FORMER = " (former)";

export type Names = Readonly<Record<NameKind, ReadonlySet<string>>>;

export function writtenName(name: string): string {
  return name.replace(FORMER, "");
}

/** A statement of the old program, as the mix has it. */
export function asFormer<Statement extends FlatStatement>(statement: Statement, former: Names): Statement {
  return renameStatement(statement, (kind, name) => (former[kind].has(name) ? name + FORMER : name));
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
