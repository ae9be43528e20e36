import { expandClause } from "../clauses/expand.js";
import { createBudget } from "../limits.js";
import { Report } from "../report.js";
import { loadTokens } from "../source/load.js";
import { exactValue } from "../syntax/constants.js";
import { parseStatements } from "../syntax/parse-statements.js";
import type { Clause, Condition, Expression } from "../syntax/tree.js";
import { operandsOf } from "../syntax/walk.js";
import { canonicalText, type Shape } from "./canonical.js";

/** Equal for clauses that differ only in layout, plans, variable names, or the order of heads, disjuncts and literals. */
export function clauseKey(clause: Clause): string {
  const texts = expandClause(clause, createBudget("expansion")).map(({ head, body }) => {
    const [front, rest] = clause.subsumptive ? [body.slice(0, 2), body.slice(2)] : [[head], body];
    return canonicalText({ label: "", ordered: true, children: [...front.map(shapeOf), conjunction(rest)] });
  });
  return texts.sort().join(";");
}

/**
 * Whether two texts are the same clause, in the sense in which `mixPrograms` finds it unchanged. The final full stop may be
 * left out. Throws an `InputError` if either is not one clause.
 */
export function isSameClause(a: string, b: string): boolean {
  return clauseKey(parseOneClause(a)) === clauseKey(parseOneClause(b));
}

function parseOneClause(text: string): Clause {
  const report: Report = new Report();
  const tokens = loadTokens(text, "rule", {}, report);
  const end = tokens[tokens.length - 1];
  const isClosed = tokens.at(-2)?.kind === "." || tokens.some(({ kind }) => kind === ".plan");
  if (!isClosed && tokens.length > 1) tokens.splice(-1, 0, { ...end, kind: ".", text: "." });
  const statements = parseStatements(tokens, report);
  report.throwErrors();
  if (statements.length === 1 && statements[0].kind === "clause") return statements[0];
  return report.fail(tokens[0].position, "this is not one clause", "Give a single rule, such as p(X) :- q(X).");
}

function conjunction(body: readonly Condition[]): Shape {
  return { label: "", ordered: false, children: body.map(shapeOf) };
}

function shapeOf(node: Expression | Condition): Shape {
  if (node.kind === "variable") return { variable: node.name };
  const children = operandsOf(node).map(shapeOf);
  if (node.kind === "aggregate") children.push(conjunction(node.body));
  const isSymmetric = node.kind === "constraint" && (node.operator === "=" || node.operator === "!=");
  return { label: `${node.kind} ${detailOf(node)}`, ordered: !isSymmetric, children };
}

function detailOf(node: Expression | Condition): string {
  if (node.kind === "string") return JSON.stringify(node.text);
  if (node.kind === "numeral") return `${node.form} ${Object.is(node.value, -0) ? "-0" : exactValue(node)}`;
  if (node.kind === "truth") return String(node.holds);
  if (node.kind === "predicate" && node.negated) return `!${node.name}`;
  return "name" in node ? node.name : "operator" in node ? node.operator : "";
}
