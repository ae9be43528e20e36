import { expandClause } from "../clauses/expand.js";
import { createBudget } from "../limits.js";
import { Memo } from "../memo.js";
import { Report } from "../report.js";
import { loadTokens } from "../source/load.js";
import { exactValue } from "../syntax/constants.js";
import { parseStatements } from "../syntax/parse-statements.js";
import type { Clause, Condition, Expression } from "../syntax/tree.js";
import { directVariables, operandsOf } from "../syntax/walk.js";
import { canonicalText, type Shape } from "./canonical.js";

/** Where a clause's own order decides a result. */
export interface KeyOrder {
  /** The relations for which it matters which rule comes first. */
  readonly ordered: ReadonlySet<string>;
  /** The relations that are replaced by their rules. */
  readonly inlined: ReadonlySet<string>;
  /** Whether `autoinc` numbers its matches, which it takes by their variables in the order of binding. */
  readonly isCounted: boolean;
}

/**
 * Equal for clauses that differ only in layout, plans, variable names, or the order of heads, disjuncts and literals.
 * With `order`, only where that order decides nothing.
 */
export function clauseKey(clause: Clause, order?: KeyOrder): string {
  if (order && (order.isCounted || clause.heads.some(({ name }) => order.ordered.has(name))))
    return keyIn(clause, order);
  return plainKeys.of(clause.heads, [clause.body], () => keyIn(clause));
}

const plainKeys = new Memo<string>();

function keyIn(clause: Clause, order?: KeyOrder): string {
  const rules = expandClause(clause, createBudget("expansion")).map(({ head, body }) => {
    const [front, rest] = clause.subsumptive ? [body.slice(0, 2), body.slice(2)] : [[head], body];
    const isOrdered = order?.ordered.has(head.name) ?? false;
    const sequence = order?.isCounted
      ? bindingOrder(body, order.inlined)
      : body.filter((it) => order && isOrdered && multiplies(it, order.inlined)).map((it) => shapeOf(it));
    const children = [...front.map((it) => shapeOf(it)), conjunction(rest, false), ...sequence];
    const text = canonicalText({ label: "", ordered: true, children });
    return { text, rank: order?.isCounted ? "" : `${head.name} ${isOrdered ? "" : text}` };
  });
  rules.sort((a, b) => Number(a.rank > b.rank) - Number(a.rank < b.rank));
  return rules.map(({ text }) => text).join(";");
}

/** Whether the condition makes several rules of one, as a disjunction does. */
function multiplies(condition: Condition, inlined: ReadonlySet<string>): boolean {
  if (condition.kind === "predicate") return !condition.negated && inlined.has(condition.name);
  if (condition.kind === "truth") return false;
  return condition.operator === "!=" && condition.operands.some(({ kind }) => kind === "record");
}

/** The variables as plain atoms first bind them, and between them, as it is written, whatever else may bind one. */
function bindingOrder(body: readonly Condition[], inlined: ReadonlySet<string>): Shape[] {
  const seen = new Set<string>();
  return body.flatMap((condition): Shape[] => {
    const isFlat = operandsOf(condition).every((operand) => !("operands" in operand));
    const isEquality = condition.kind === "constraint" && condition.operator === "=";
    if (!isFlat || isEquality || multiplies(condition, inlined)) return [shapeOf(condition, true)];
    if (condition.kind !== "predicate" || condition.negated) return [];
    return directVariables([condition]).flatMap(({ name }) =>
      seen.size < seen.add(name).size ? [{ variable: name }] : [],
    );
  });
}

/**
 * Whether two texts are the same clause, as `mixPrograms` finds it where order decides nothing. The final full stop may
 * be left out. Throws an `InputError` if either is not one clause.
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

function conjunction(body: readonly Condition[], ordered: boolean): Shape {
  return { label: "", ordered, children: body.map((it) => shapeOf(it, ordered)) };
}

export function shapeOf(node: Expression | Condition, asWritten = false): Shape {
  if (node.kind === "variable") return { variable: node.name };
  const children = operandsOf(node).map((it) => shapeOf(it, asWritten));
  if (node.kind === "aggregate") children.push(conjunction(node.body, asWritten));
  const isSymmetric = node.kind === "constraint" && (node.operator === "=" || node.operator === "!=");
  return { label: `${node.kind} ${detailOf(node)}`, ordered: asWritten || !isSymmetric, children };
}

function detailOf(node: Expression | Condition): string {
  if (node.kind === "string") return JSON.stringify(node.text);
  if (node.kind === "numeral") return `${node.form} ${Object.is(node.value, -0) ? "-0" : exactValue(node)}`;
  if (node.kind === "truth") return String(node.holds);
  if (node.kind === "predicate" && node.negated) return `!${node.name}`;
  return "name" in node ? node.name : "operator" in node ? node.operator : "";
}
