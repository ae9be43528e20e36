import type { Atom, Equality, Literal, Negation, Operation, Term, VariableId } from "@backout/datalog/model";
import { isAutoinc, someSubterm } from "@backout/datalog/model";
import type { Step } from "./plan.js";
import { variablesOf } from "./query.js";

type Solution = Omit<Step & { kind: "bind" }, "kind">;

export type IsBound = (variable: VariableId) => boolean;

/** The step for a literal that reads no relation directly, once enough of its variables are bound. */
export function stepIfReady(literal: Exclude<Literal, Atom | Negation>, isBound: IsBound): Step | undefined {
  const isGround = (term: Term): boolean => isGroundTerm(term, isBound);
  switch (literal.kind) {
    case "comparison":
      return isGround(literal.left) && isGround(literal.right) ? { kind: "test", test: literal } : undefined;
    case "equality":
      return equalityStep(literal, isBound);
    case "record":
      if (isBound(literal.record)) return { kind: "unpack", pattern: literal };
      return literal.fields.every((field) => field.kind !== "wildcard" && isGround(field))
        ? { kind: "pack", pattern: literal }
        : undefined;
    case "range":
      return isGround(literal.from) && isGround(literal.to) && (!literal.step || isGround(literal.step))
        ? { kind: "range", range: literal }
        : undefined;
    case "aggregate":
      return literal.keys.every(isBound) ? { kind: "aggregate", aggregate: literal } : undefined;
  }
}

/** Those of `literals` that can be matched in some order once `given` are bound, and all that is bound then. */
export function readyLiterals(
  literals: readonly Literal[],
  given: readonly VariableId[],
): { ready: Literal[]; bound: VariableId[] } {
  const bound = new Set(given);
  const isBound = (id: VariableId): boolean => bound.has(id);
  const isReady = (literal: Literal): boolean =>
    literal.kind === "atom" ||
    (literal.kind === "negation" ? variablesOf(literal).every(isBound) : stepIfReady(literal, isBound) !== undefined);
  const ready = new Set<Literal>();
  for (let before = -1; ready.size > before; ) {
    before = ready.size;
    for (const literal of literals) {
      if (ready.has(literal) || !isReady(literal)) continue;
      ready.add(literal);
      for (const id of variablesOf(literal)) bound.add(id);
    }
  }
  return { ready: literals.filter((literal) => ready.has(literal)), bound: [...bound] };
}

function isGroundTerm(term: Term, isBound: IsBound): boolean {
  return !someSubterm(term, (part) => part.kind === "variable" && !isBound(part.id));
}

function equalityStep(equality: Equality, isBound: IsBound): Step | undefined {
  const { left, right } = equality;
  const [isLeftGround, isRightGround] = [isGroundTerm(left, isBound), isGroundTerm(right, isBound)];
  if (isLeftGround && isRightGround) return { kind: "test", test: equality };
  if (!isLeftGround && !isRightGround) return undefined;
  const solution = isLeftGround ? solve(right, left, isBound) : solve(left, right, isBound);
  return solution && { kind: "bind", ...solution };
}

/**
 * Solves `unknown = known` for the one variable that is not bound. `ord`, and integer `+` and `-`, are bijections on
 * int32s, so they are undone: `p(n + 1) :- p(n)` then finds a tuple's premise by one lookup.
 */
function solve(unknown: Term, known: Term, isBound: IsBound): Solution | undefined {
  if (unknown.kind === "variable") return { variable: unknown.id, term: known };
  if (unknown.kind !== "operation") return undefined;
  const { operator, type, operands } = unknown;
  if (operator === "ord") {
    const [operand, numbering] = operands;
    if (numbering === undefined) return solve(operand, known, isBound);
    const isSolved = operand.kind === "variable" && isGroundTerm(numbering, isBound);
    return isSolved ? { variable: operand.id, term: known, numbering } : undefined;
  }
  if (type === "float" || (operator !== "+" && operator !== "-")) return undefined;
  const apply = (by: "+" | "-", a: Term, b: Term): Operation => ({ ...unknown, operator: by, operands: [a, b] });
  const [first, second] = operands;
  if (isGroundTerm(second, isBound)) return solve(first, apply(operator === "+" ? "-" : "+", known, second), isBound);
  if (!isGroundTerm(first, isBound)) return undefined;
  return solve(second, operator === "+" ? apply("-", known, first) : apply("-", first, known), isBound);
}

/** What one run of a step costs, beyond next to nothing. The planner places such a step with care, not at once. */
export function surcharge(step: Step): number {
  switch (step.kind) {
    case "bind":
      return termSurcharge(step.term);
    case "test": {
      const { test } = step;
      const reads = test.kind === "comparison" && test.operator.endsWith("match") ? 30 : 0;
      return reads + termSurcharge(test.left) + termSurcharge(test.right);
    }
    case "pack":
      return 8;
    case "range":
      return 10;
    case "aggregate":
      return 30;
    default:
      return 0;
  }
}

const TEXT_OPERATORS = new Set(["cat", "substr", "to_string"]);

function termSurcharge(term: Term): number {
  if (someSubterm(term, (part) => part.kind === "operation" && TEXT_OPERATORS.has(part.operator))) return 15;
  return isDelicateTerm(term) ? 10 : 0;
}

/** Whether a term is defined for all values, has no effect, and costs next to nothing. */
export function isCheap(term: Term): boolean {
  const isByZero = (part: Term | { kind: "wildcard" }): boolean =>
    part.kind === "operation" &&
    /[/%]/.test(part.operator) &&
    part.operands[1].kind === "constant" &&
    part.operands[1].bits === 0 &&
    part.operands[1].high === undefined;
  return termSurcharge(term) === 0 && !someSubterm(term, isByZero);
}

/** Whether a step may be undefined or have an effect, so that the rule's other literals may be there to guard it. */
export function isDelicate(step: Step): boolean {
  if (step.kind === "bind") return isDelicateTerm(step.term);
  return step.kind === "test" && (isDelicateTerm(step.test.left) || isDelicateTerm(step.test.right));
}

export function isDelicateTerm(term: Term): boolean {
  return someSubterm(term, (part) => {
    if (part.kind !== "operation") return part.kind === "call";
    const { operator, type, operands } = part;
    if (operator === "/" || operator === "%") return type !== "float" && operands[1].kind !== "constant";
    return isAutoinc(part) || (type === "symbol" && /^to_(number|unsigned|float)$/.test(operator));
  });
}
