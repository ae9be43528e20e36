import { requireWithin } from "../limits.js";
import type { AggregateOperator, Operator, Position } from "../program.js";
import { readNumeral, readString } from "./constants.js";
import type { Cursor } from "./cursor.js";
import { disjunctsOf, normalFormSize } from "./formulas.js";
import type { Condition, Expression, Predicate } from "./tree.js";

/** From the loosest to the tightest. The prefix operators bind more tightly than all but `^`. */
const INFIX: readonly (readonly Operator[])[] = [
  ["lor"],
  ["lxor"],
  ["land"],
  ["bor"],
  ["bxor"],
  ["band"],
  ["bshl", "bshr", "bshru"],
  ["+", "-"],
  ["*", "/", "%"],
  ["^"],
];
const POWER = INFIX.length - 1;
export const PRECEDENCE = new Map<string, number>(INFIX.flatMap((level, rank) => level.map((sign) => [sign, rank])));

const NAMED_FUNCTORS: readonly string[] =
  "autoinc cat ord range strlen substr to_float to_number to_string to_unsigned".split(" ");

export function parseExpression(cursor: Cursor, loosest = 0): Expression {
  cursor.descend();
  let left = parseOperand(cursor);
  for (;;) {
    const rank = PRECEDENCE.get(cursor.peek().kind) ?? -1;
    if (rank < loosest) break;
    const { kind, position } = cursor.next();
    const right = parseExpression(cursor, Math.min(rank + 1, POWER));
    left = { kind: "operation", operator: kind as Operator, operands: [left, right], position };
  }
  cursor.depth--;
  return left;
}

export function parseOperands(cursor: Cursor, open = "(", close = ")"): Expression[] {
  cursor.expect(open);
  const operands: Expression[] = [];
  if (cursor.accept(close)) return operands;
  do operands.push(parseExpression(cursor));
  while (cursor.accept(","));
  cursor.expect(close, `"," or "${close}"`);
  return operands;
}

export function parsePredicate(cursor: Cursor): Predicate {
  const { text, position } = cursor.qualifiedName("a relation's name");
  return { kind: "predicate", name: text, negated: false, operands: parseOperands(cursor), position };
}

function parseOperand(cursor: Cursor): Expression {
  const token = cursor.peek();
  const { kind, position } = token;
  if (kind === "[") return { kind: "record", operands: parseOperands(cursor, "[", "]"), position };
  cursor.next();
  switch (kind) {
    case "name":
      if (cursor.at("(")) {
        const mend = `A functor of your own is called as @${token.text}(...), and an atom cannot stand inside a term.`;
        cursor.abandon(position, `${token.text} is not a built-in functor`, mend);
      }
      return { kind: "variable", name: token.text, position };
    case "numeral":
      return readNumeral(token);
    case "string":
      return { kind: "string", text: readString(token, cursor.report), position };
    case "_":
      return { kind: "wildcard", position };
    case "nil":
      return { kind: "nil", position };
    case "(": {
      const inner = parseExpression(cursor);
      cursor.expect(")");
      return inner;
    }
    case "-":
      return negative(parseExpression(cursor, POWER), position);
    case "bnot":
    case "lnot":
      return { kind: "operation", operator: kind as Operator, operands: [parseExpression(cursor, POWER)], position };
    case "$":
      if (!cursor.at("name")) {
        cursor.report.warn(position, "the counter $ is deprecated", "Write autoinc().");
        return { kind: "operation", operator: "autoinc", operands: [], position };
      }
      return { kind: "branch", name: cursor.qualifiedName("a branch").text, operands: parseOperands(cursor), position };
    case "@":
      return parseCall(cursor, position);
    case "as":
      return parseCast(cursor, position);
    case "min":
    case "max":
      if (!startsOperandList(cursor)) return parseAggregate(cursor, kind as AggregateOperator, position);
      return { kind: "operation", operator: kind as Operator, operands: parseOperands(cursor), position };
    case "count":
    case "sum":
    case "mean":
      return parseAggregate(cursor, kind as AggregateOperator, position);
    case "recursive_iteration_cnt":
      return cursor.abandon(position, "recursive_iteration_cnt() is not supported", "Count the steps in an attribute.");
  }
  if (NAMED_FUNCTORS.includes(kind)) {
    return { kind: "operation", operator: kind as Operator | "range", operands: parseOperands(cursor), position };
  }
  if (kind !== "end") cursor.index--;
  return cursor.unexpected("a term");
}

/** The sign belongs to a constant, since 2147483648 alone is not a number. */
function negative(operand: Expression, position: Position): Expression {
  if (operand.kind !== "numeral" || operand.form === "unsigned" || operand.text.startsWith("-")) {
    return { kind: "operation", operator: "neg", operands: [operand], position };
  }
  return { ...operand, value: -operand.value, text: `-${operand.text}`, position };
}

function parseCall(cursor: Cursor, position: Position): Expression {
  if (!cursor.at("@")) {
    const name = cursor.name("a functor's name").text;
    if (cursor.at("(")) return { kind: "call", name, operands: parseOperands(cursor), position };
  }
  const mend = "Use count, sum, min, max or mean. A functor is called as @name(...).";
  return cursor.abandon(position, "user-defined aggregates are not supported", mend);
}

function parseCast(cursor: Cursor, position: Position): Expression {
  cursor.expect("(");
  const operands = [parseExpression(cursor)];
  cursor.expect(",");
  const name = cursor.qualifiedName("a type").text;
  cursor.expect(")");
  return { kind: "cast", name, operands, position };
}

/** Tells `min(a, b)` from the aggregate `min (a + b) : ...`, by a comma directly inside the brackets. */
function startsOperandList(cursor: Cursor): boolean {
  if (!cursor.at("(")) return false;
  for (let ahead = 1, depth = 1; depth > 0 && !cursor.at("end", ahead); ahead++) {
    const { kind } = cursor.peek(ahead);
    if (kind === "," && depth === 1) return true;
    if (kind === "(" || kind === "[" || kind === "{") depth++;
    if (kind === ")" || kind === "]" || kind === "}") depth--;
  }
  return false;
}

function parseAggregate(cursor: Cursor, operator: AggregateOperator, position: Position): Expression {
  const mend = `The aggregate is written ${operator}${operator === "count" ? "" : " x"} : { r(x) }, and ${operator} is a reserved word.`;
  requireWithin("aggregates", ++cursor.aggregateDepth, position);
  if (operator !== "count" && [":", ",", ")"].includes(cursor.peek().kind))
    cursor.unexpected(`a term after ${operator}`, mend);
  const operands = operator === "count" ? [] : [parseExpression(cursor)];
  cursor.expect(":", '":"', mend);
  const body = cursor.accept("{") ? parseAggregateBody(cursor, position) : [parsePredicate(cursor)];
  cursor.aggregateDepth--;
  return { kind: "aggregate", operator, operands, body, position };
}

function parseAggregateBody(cursor: Cursor, position: Position): Condition[] {
  const formula = cursor.formula();
  cursor.expect("}", '"," or "}"');
  if (normalFormSize(formula).disjuncts === 1) return disjunctsOf(formula)[0];
  const mend = "Define a relation by the alternatives, and aggregate over that.";
  return cursor.abandon(position, "an aggregate's body cannot have a disjunction", mend);
}
