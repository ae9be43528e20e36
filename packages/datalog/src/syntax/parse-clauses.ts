import { limitOf } from "../limits.js";
import type { Cursor } from "./cursor.js";
import { parsePredicate } from "./parse-expressions.js";
import { parseFormula } from "./parse-formulas.js";
import type { Token } from "./tokenize.js";
import type { Clause, Formula, Plan } from "./tree.js";
import { requireWalkable } from "./walk.js";

const EMPTY: Formula = { kind: "and", formulas: [] };

export function parseClause(cursor: Cursor): Clause {
  const start = cursor.index;
  const { position } = cursor.peek();
  const heads = cursor.separated(",", () => parsePredicate(cursor));
  const dominating = heads.length === 1 && cursor.accept("<=") ? parsePredicate(cursor) : undefined;
  const isFact = heads.length === 1 && !dominating && !cursor.at(":-");
  if (!isFact) cursor.expect(":-", '":-"', "Only a single atom can be a fact; other clauses need a body.");
  const rest = isFact ? EMPTY : parseFormula(cursor);
  cursor.expect(".", isFact ? '"." or ":-"' : '",", ";" or "."', "Every clause ends with a full stop.");
  const body: Formula = dominating ? { kind: "and", formulas: [heads[0], dominating, rest] } : rest;
  // A chain such as 1 + 1 + 1 grows deep without nesting in the source.
  if (cursor.index - start > limitOf("nesting")) requireWalkable([...heads, body], position);
  const text = sourceText(cursor.tokens.slice(start, cursor.index));
  const endLine = cursor.tokens[cursor.index - 1].position.line;
  const plans = !isFact && cursor.accept(".plan") ? cursor.separated(",", () => parsePlan(cursor)) : [];
  return { kind: "clause", heads, body, subsumptive: dominating !== undefined, plans, text, position, endLine };
}

function parsePlan(cursor: Cursor): Plan {
  const { position } = cursor.peek();
  const mend = "A plan is written .plan 0:(2,1), 1:(1,2).";
  const index = (): number => {
    if (!/^\d+$/.test(cursor.peek().text)) cursor.unexpected("a whole number", mend);
    return Number(cursor.next().text);
  };
  const version = index();
  cursor.expect(":", '":"', mend);
  return { version, order: cursor.enclosed("(", ")", index), position };
}

/** The clause as the user wrote it; where a macro made part of it, as it was expanded. */
function sourceText(tokens: readonly Token[]): string {
  const first = tokens[0];
  const last = tokens[tokens.length - 1];
  const start = first.written;
  const end = last.written;
  if (start && end && tokens.every(({ written }, i) => written?.index === start.index + i)) {
    return start.token.source.slice(start.token.start, end.token.start + 1);
  }
  if (first.source !== last.source) return tokens.map(({ text }) => text).join(" ");
  const text = first.source.slice(first.start, last.start + 1);
  return text.includes("\n#") ? text.replace(/\n#(line)? \d.*/g, "") : text;
}
