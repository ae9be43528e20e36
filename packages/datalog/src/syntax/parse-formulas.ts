import type { ComparisonOperator } from "../program.js";
import type { Cursor } from "./cursor.js";
import { negate } from "./formulas.js";
import { PRECEDENCE, parseExpression, parseOperands, parsePredicate } from "./parse-expressions.js";
import type { Formula } from "./tree.js";

const COMPARISONS = new Set(["=", "!=", "<", "<=", ">", ">="]);

export function parseFormula(cursor: Cursor): Formula {
  cursor.descend();
  const alternatives: Formula[] = [];
  do {
    const formulas: Formula[] = [];
    do formulas.push(parseLiteral(cursor));
    while (cursor.accept(","));
    alternatives.push(formulas.length === 1 ? formulas[0] : { kind: "and", formulas });
  } while (cursor.accept(";"));
  cursor.depth--;
  return alternatives.length === 1 ? alternatives[0] : { kind: "or", formulas: alternatives };
}

function parseLiteral(cursor: Cursor): Formula {
  let negated = false;
  while (cursor.accept("!")) negated = !negated;
  const literal = parsePositiveLiteral(cursor);
  return negated ? negate(literal) : literal;
}

function parsePositiveLiteral(cursor: Cursor): Formula {
  const { kind, position } = cursor.peek();
  if (kind === "name" && (cursor.at("(", 1) || cursor.at(".", 1))) return parsePredicate(cursor);
  if (cursor.accept("true") || cursor.accept("false")) return { kind: "truth", holds: kind === "true", position };
  if (cursor.accept("match") || cursor.accept("contains")) {
    const operands = parseOperands(cursor);
    if (operands.length !== 2) cursor.abandon(position, `${kind} takes 2 arguments, but has ${operands.length}`);
    return { kind: "constraint", operator: kind as ComparisonOperator, operands, position };
  }
  if (kind === "(" && !startsExpression(cursor)) {
    cursor.next();
    const inner = parseFormula(cursor);
    cursor.expect(")", '",", ";" or ")"');
    return inner;
  }
  if ([".", ",", ";", ")", "}", "end"].includes(kind)) cursor.unexpected("an atom or a constraint");
  const left = parseExpression(cursor);
  if (!COMPARISONS.has(cursor.peek().kind)) cursor.unexpected("a comparison such as = or <");
  const operator = cursor.next().kind as ComparisonOperator;
  return { kind: "constraint", operator, operands: [left, parseExpression(cursor)], position };
}

/** Tells `(x + 1) < y` from the formula `(a(x); b(x))`, by what follows the closing bracket. */
function startsExpression(cursor: Cursor): boolean {
  let ahead = 1;
  for (let depth = 1; depth > 0 && !cursor.at("end", ahead); ahead++) {
    if (cursor.at("(", ahead)) depth++;
    if (cursor.at(")", ahead)) depth--;
  }
  const { kind } = cursor.peek(ahead);
  return COMPARISONS.has(kind) || PRECEDENCE.has(kind);
}
