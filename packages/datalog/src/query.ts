/** A query is the body of a rule. It is compiled as a program of its own, with the declarations of the one that it asks about. */

import { foldAnonymousRecords } from "./clauses/anonymous-records.js";
import { checkUses } from "./clauses/check-uses.js";
import { expandClause } from "./clauses/expand.js";
import { compile, vocabularyOf } from "./compile.js";
import { declare } from "./declarations/declare.js";
import { createBudget } from "./limits.js";
import type { Program, RelationId } from "./program.js";
import { Report } from "./report.js";
import { cleanText } from "./source/read.js";
import { Abandoned, Cursor } from "./syntax/cursor.js";
import { parseFormula } from "./syntax/parse-formulas.js";
import { tokenize } from "./syntax/tokenize.js";
import type { Clause, ExpressionOf, Field, FlatStatement } from "./syntax/tree.js";
import { directVariables, requireWalkable } from "./syntax/walk.js";
import { inferTypes } from "./typing/infer.js";

const FILE = "<query>";
/** No source can spell it, and it reads well in a message. */
const HEAD = "the query";

export interface CompiledQuery {
  /** It has every relation that the other program declares, under the same name, but none of their rules. */
  readonly program: Program;
  /** Its attributes are the query's variables, in the order in which they first stand. */
  readonly relation: RelationId;
}

/**
 * `program` is one that was parsed, or one side of a mix. Only the `eqrel`s that `isReadByClasses` names are read by their
 * classes, and the others as plain relations. Throws an `InputError`.
 */
export function compileQuery(
  program: Program,
  text: string,
  isReadByClasses: (name: string) => boolean,
): CompiledQuery {
  const report = new Report();
  const clause = parseQuery(cleanText(text), report);
  const substituted = new Set(program.relations.map(({ name }) => name).filter((name) => name.endsWith("@inline")));
  const isSubstituted = (name: string): boolean => substituted.has(`${name}@inline`);
  const declared = vocabularyOf(program).flatMap((statement): FlatStatement[] => {
    if (statement.kind === "clause") {
      const heads = statement.heads.filter(({ name }) => isSubstituted(name));
      return heads.length > 0 ? [{ ...statement, heads }] : [];
    }
    if (statement.kind !== "relation") return [statement];
    const { text: name } = statement.name;
    const qualifiers = isSubstituted(name) ? ["inline"] : isReadByClasses(name) ? ["eqrel"] : [];
    return [{ ...statement, qualifiers, choices: [] }];
  });
  const columns = columnsOf(clause, declared, report);
  const heads = [{ ...clause.heads[0], operands: columns.map(({ variable }) => variable) }];
  const statements = [...declared, headDeclaration(clause, columns), { ...clause, heads }];
  const compiled = compile(statements, "mixed", report, program.wraps ? 32 : program.wordSize).program;
  return { program: compiled, relation: compiled.relations.findIndex(({ name }) => name === HEAD) };
}

/** As a clause whose head has no arguments yet. */
function parseQuery(text: string, report: Report): Clause {
  report.addSource(FILE, text);
  const cursor = new Cursor(tokenize(text, FILE), report, parseFormula);
  const { position } = cursor.peek();
  try {
    const body = parseFormula(cursor);
    cursor.accept(".");
    cursor.expect("end", '"," or ";"', "A query is only the body of a rule, as in edge(x, y), !edge(y, x).");
    requireWalkable([body], position);
    const heads = [{ kind: "predicate", name: HEAD, negated: false, operands: [], position } as const];
    return { kind: "clause", heads, body, subsumptive: false, plans: [], text, position };
  } catch (error) {
    if (error instanceof Abandoned) report.throwErrors();
    throw error;
  }
}

interface Column extends Field {
  readonly variable: ExpressionOf<"variable">;
}

/** The variables that every branch of the query has outside its aggregates, but for those whose names start with `_`. */
function columnsOf(clause: Clause, declared: readonly FlatStatement[], report: Report): Column[] {
  const declarations = declare([...declared, headDeclaration(clause, [])], true, report);
  checkUses(clause, declarations, report);
  report.throwErrors();
  const spend = createBudget("expansion");
  const branches = expandClause(clause, spend).flatMap((it) => foldAnonymousRecords(it, declarations, spend));
  if (branches.length === 0) return [];
  const variablesIn = branches.map(({ body }) => directVariables(body));
  const { typeOf } = inferTypes(branches[0], declarations);
  return variablesIn[0]
    .filter(({ name }, at, all) => !name.startsWith("_") && all.findIndex((it) => it.name === name) === at)
    .filter(({ name }) => variablesIn.every((others) => others.some((it) => it.name === name)))
    .map((variable) => {
      const [{ name, position }, type] = [variable, declarations.types.values[typeOf(variable)]];
      return {
        variable,
        name: { text: name, position },
        type: { text: "name" in type ? type.name : type.kind, position },
      };
    });
}

function headDeclaration({ position }: Clause, attributes: readonly Field[]): FlatStatement {
  return { kind: "relation", name: { text: HEAD, position }, attributes, qualifiers: [], choices: [] };
}
