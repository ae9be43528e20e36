import { bitsToNumber, compareNumbers, foldAggregate } from "@backout/datalog/numbers";
import { allows, settledRange } from "./aggregate-range.js";
import type { CircuitBuilder } from "./builder.js";
import { type Aggregate, FALSE, isIntegerSum, type Literal, TRUE } from "./circuit.js";
import { wordsOf } from "./listed-words.js";

interface Member {
  readonly literal: Literal;
  readonly value: number;
}

/** The most nodes that `simplifyAggregate` writes. */
export function nodesForAggregate({ members, results }: Aggregate): number {
  return 3 * (members.length + 1) + results.length;
}

/** Writes an aggregate whose members have their literals, and gives the literal of each result. */
export function simplifyAggregate(builder: CircuitBuilder, aggregate: Aggregate, literalOf: Int32Array): Literal[] {
  const counts = aggregate.operator === "count";
  const shape: Aggregate = counts ? { ...aggregate, operator: "sum", type: "number" } : aggregate;
  const { operator, type, results } = shape;
  const certain = counts ? [aggregate.certain.length] : [...aggregate.certain];
  const members: Member[] = [];
  aggregate.members.forEach((member, i) => {
    const literal = literalOf[member >> 1] ^ (member & 1);
    const value = counts ? 1 : aggregate.values[i];
    if (literal === TRUE) certain.push(value);
    else if (literal !== FALSE && !(value === 0 && isIntegerSum(shape))) members.push({ literal, value });
  });
  const words = wordsOf(shape);
  const folded = foldAggregate(operator, type, certain, words);
  if (members.length === 0) {
    const range = settledRange(shape, certain);
    return results.map((result) => (allows(range, result) ? TRUE : FALSE));
  }
  if (operator === "min" || operator === "max") {
    if (folded !== undefined) members.push({ literal: TRUE, value: folded });
    members.sort((a, b) => (operator === "min" ? 1 : -1) * compareNumbers(type, a.value, b.value, words));
    const wins = firstThatHolds(builder, members);
    return results.map(({ value }) => wins.get(value) ?? FALSE);
  }
  members.sort((a, b) => bitsToNumber(type, a.value, words) - bitsToNumber(type, b.value, words));
  return builder.addAggregate({
    ...shape,
    certain: isIntegerSum(shape) ? Int32Array.of(folded ?? 0) : Int32Array.from(certain),
    members: Int32Array.from(members, ({ literal }) => literal),
    values: Int32Array.from(members, ({ value }) => value),
  });
}

/** Per value, the literal that says: a member of this value holds, and none before those. Equal values are neighbours. */
function firstThatHolds(builder: CircuitBuilder, members: readonly Member[]): Map<number, Literal> {
  const wins = new Map<number, Literal>();
  let noneBefore = TRUE;
  for (let i = 0; i < members.length; ) {
    const { value } = members[i];
    for (; i < members.length && members[i].value === value; i++) builder.draft.addEdge(members[i].literal);
    const some = builder.addGate();
    builder.draft.addEdge(noneBefore, some);
    wins.set(value, builder.addGate());
    builder.draft.addEdge(noneBefore, some ^ 1);
    noneBefore = builder.addGate();
  }
  return wins;
}
