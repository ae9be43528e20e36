import type { Declarations } from "../declarations/declare.js";
import type { Budget } from "../limits.js";
import type { Condition, Conjunction, Constraint } from "../syntax/tree.js";
import { directVariables, mapChildren, type Node, requireWalkable } from "../syntax/walk.js";
import { inferTypes } from "../typing/infer.js";

/**
 * Removes the records that have no type, and need none: `[a, b] = [c, d]` compares the fields, and `r = [a, b]` is an
 * abbreviation where nothing gives `r` a type. `!=` becomes one conjunction for each field.
 */
export function foldAnonymousRecords(
  conjunction: Conjunction,
  declarations: Declarations,
  spend: Budget,
): Conjunction[] {
  if (!conjunction.body.some(comparesRecord)) return [conjunction];
  const folded: Conjunction[] = [];
  const pending = [conjunction];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const simpler = foldPair(next) ?? expandAbbreviation(next, declarations);
    if (!simpler) folded.push(next);
    for (const result of simpler?.reverse() ?? []) {
      spend(result.body.length, result.clause.position);
      pending.push(result);
    }
  }
  return folded;
}

function comparesRecord(condition: Condition): condition is Constraint {
  if (condition.kind !== "constraint" || (condition.operator !== "=" && condition.operator !== "!=")) return false;
  return condition.operands.some(({ kind }) => kind === "record");
}

function foldPair(conjunction: Conjunction): Conjunction[] | undefined {
  for (const [index, condition] of conjunction.body.entries()) {
    if (!comparesRecord(condition)) continue;
    const [left, right] = condition.operands;
    if (left.kind === "wildcard" || right.kind === "wildcard")
      return [{ ...conjunction, body: conjunction.body.toSpliced(index, 1) }];
    if (left.kind !== "record" || right.kind !== "record" || left.operands.length !== right.operands.length) continue;
    const pairs = left.operands.map((field, i): Constraint => ({ ...condition, operands: [field, right.operands[i]] }));
    const hasWildcard = ({ operands }: Constraint): boolean => operands.some(({ kind }) => kind === "wildcard");
    if (pairs.some((pair) => hasWildcard(pair) && !(pair.operator === "=" && comparesRecord(pair)))) continue;
    const { position } = condition;
    const alternatives: Condition[][] = condition.operator === "=" ? [pairs] : pairs.map((pair) => [pair]);
    if (alternatives.length === 0) alternatives.push([{ kind: "truth", holds: false, position }]);
    return alternatives.map((conditions) => ({
      ...conjunction,
      body: conjunction.body.toSpliced(index, 1, ...conditions),
    }));
  }
  return undefined;
}

function expandAbbreviation(conjunction: Conjunction, declarations: Declarations): Conjunction[] | undefined {
  const { untypedRecords } = inferTypes(conjunction, declarations);
  for (const [index, condition] of conjunction.body.entries()) {
    if (!comparesRecord(condition) || condition.operator !== "=") continue;
    const [variable, record] =
      condition.operands[0].kind === "record" ? condition.operands.toReversed() : condition.operands;
    if (variable.kind !== "variable" || !untypedRecords.has(record)) continue;
    if (directVariables([record]).some(({ name }) => name === variable.name)) continue;
    const replace = <N extends Node>(node: N): N =>
      node.kind === "variable" && node.name === variable.name ? (record as N) : mapChildren(node, replace);
    const head = replace(conjunction.head);
    const body = conjunction.body.toSpliced(index, 1).map(replace);
    requireWalkable([head, ...body], conjunction.clause.position);
    return [{ ...conjunction, head, body }];
  }
  return undefined;
}
