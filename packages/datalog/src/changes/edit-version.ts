import { compileWritten } from "../compile.js";
import { InputError } from "../errors.js";
import type { WordSize } from "../program.js";
import { Report } from "../report.js";
import { cleanText } from "../source/read.js";
import { parseStatements } from "../syntax/parse-statements.js";
import { tokenize } from "../syntax/tokenize.js";
import type { Statement } from "../syntax/tree.js";
import type { Version } from "../version.js";
import { clauseKey } from "./clause-key.js";

/** `rule` is one statement or more. With `replaces`, they take the place of that one, also inside a component. */
export interface RuleEdit {
  readonly op: "insert" | "remove";
  readonly rule: string;
  readonly replaces?: string;
}

const FILE = "<rule>";

/**
 * The version with these edits, in order. Insertions go to its end. A clause is found whatever its layout and its variables'
 * names, and a declaration or a directive by its name.
 */
export function editVersion(version: Version, edits: readonly RuleEdit[], wordSize: WordSize | undefined): Version {
  const report = new Report([version.report]);
  const replaced = new Set(edits.map(({ replaces }) => replaces));
  // An update lists an edited clause as its removal too.
  const own = edits.filter(({ op, rule }) => op === "insert" || !replaced.has(rule));
  let { written } = version;
  for (const { op, rule, replaces } of own) {
    const [old, added] = op === "remove" ? [rule, []] : [replaces, parsed(rule, report)];
    if (old === undefined) written = [...written, ...added];
    for (const statement of old === undefined ? [] : parsed(old, report))
      written = replacing(written, statement, added.splice(0), old);
  }
  return { ...version, ...compileWritten(written, report, wordSize), written, report };
}

function parsed(rule: string, report: Report): Statement[] {
  const text = cleanText(rule);
  report.addSource(FILE, text);
  const statements = parseStatements(tokenize(text, FILE), report);
  report.throwErrors();
  if (statements.length > 0) return statements;
  throw new InputError({ message: "a change of a rule has no rule", mend: "Give one, such as p(x) :- q(x)." });
}

/** Every copy goes, as a clause that is written twice counts once. The first of each scope gives its place to `added`. */
function replacing(written: readonly Statement[], old: Statement, added: Statement[], text = ""): Statement[] {
  const [name, key] = [nameOf(old), old.kind === "clause" && clauseKey(old)];
  const isOld = (it: Statement): boolean => nameOf(it) === name && (it.kind !== "clause" || clauseKey(it) === key);
  let isFound = false;
  const visit = (scope: readonly Statement[]): Statement[] => {
    const first = scope.findIndex(isOld);
    isFound ||= first >= 0;
    // Inside a component, the same words may mean other relations.
    if (first >= 0)
      return scope.flatMap((it, at) =>
        at === first ? added.map((own) => inPlaceOf(it, own)) : at > first && isOld(it) ? [] : [it],
      );
    return scope.map((it) => (it.kind === "component" && !isFound ? { ...it, statements: visit(it.statements) } : it));
  };
  const edited = visit(written);
  if (isFound) return edited;
  throw new InputError({
    message: `the program has no ${text.trim().replace(/\s*\n\s*/g, " ")}`,
    mend: "Give the rule as the program has it now, with its macros expanded.",
  });
}

function inPlaceOf(old: Statement, added: Statement): Statement {
  return old.kind === "clause" && added.kind === "clause" ? { ...added, home: old.home ?? old.position.file } : added;
}

function nameOf(statement: Statement): string {
  if (statement.kind === "clause") return `clause ${statement.heads.map(({ name }) => name).sort()}`;
  if (statement.kind === "directive") return `${statement.directive} ${statement.relation.text}`;
  return `${statement.kind} ${statement.kind === "pragma" ? statement.key : statement.name.text}`;
}
