/** A rule's body, taken apart so that each operation that can fail is a literal of its own. */

import type { Aggregate, Literal, Position, Program, Term, TypeId, VariableId } from "@backout/datalog/model";
import { computedIn, isPartial } from "@backout/datalog/model";
import { type Failing, type Unfit, variable, variablesOf, variablesOfTerms } from "../plan/query.js";
import { stepIfReady } from "../plan/readiness.js";

export interface Part {
  readonly literal: Literal;
  /** It cannot be asked until other parts have given these their values. */
  readonly needs: readonly VariableId[];
  readonly risk?: Risk;
  /** For an aggregate: its body, and the variable that has each member's value. */
  readonly members?: { readonly parts: readonly Part[]; readonly value: VariableId };
  /** The literal of the rule that an aggregate, an atom or a negation is. */
  readonly source?: Literal;
}

/** The literal that holds exactly where a part fails. */
export type Risk = Failing | Unfit;

/** What counts as a failure. */
export interface Concerns {
  readonly terms: boolean;
  /** Of terms, also those that do not fit. */
  readonly overflows: boolean;
  readonly patterns: boolean;
}

/** Equalities are on bits, whatever their type. */
const BITS: TypeId = 0;

export class Splitter {
  /** `fresh` is the first variable that the rule does not have. */
  constructor(
    private fresh: VariableId,
    private readonly concerns: Concerns,
    private readonly relations: Program["relations"],
  ) {}

  /**
   * An atom with a term for an argument waits for the term's value, as in `a(x), b(x, 1 / x)`. Where that would leave the
   * term's own variables unbound, as in `b(x, 1 / x)` alone, it does not. A demand of magic sets has no say in that.
   */
  split(body: readonly Literal[], given: readonly VariableId[], own: Part[] = []): Part[] {
    for (const literal of body) own.push(this.partOf(literal, body, own));
    const written = own.filter(({ literal }) => literal.kind !== "atom" || !this.relations[literal.relation].isDemand);
    const { asked } = askable(written, given);
    return own.map((part) => (part.literal.kind === "atom" && !asked.has(part) ? { ...part, needs: [] } : part));
  }

  /** Adds to `parts` those that compute its terms. */
  private partOf(literal: Literal, body: readonly Literal[], parts: Part[]): Part {
    const { position } = literal;
    const first = this.fresh;
    const flat = (term: Term): Term => this.flat(term, position, parts);
    const needing = (rest: Literal): Part => ({ literal: rest, needs: variablesOf(rest).filter((id) => id >= first) });
    switch (literal.kind) {
      case "atom":
        return { literal, source: literal, needs: computedIn(literal, body) };
      case "aggregate":
        return this.aggregatePart(literal);
      case "range": {
        const { from, to, step } = literal;
        return needing({ ...literal, from: flat(from), to: flat(to), step: step && flat(step) });
      }
      case "equality":
      case "comparison": {
        const [left, right] = [flat(literal.left), flat(literal.right)];
        if (!this.concerns.patterns || literal.kind === "equality" || !literal.operator.endsWith("match"))
          return needing({ ...literal, left, right });
        const operands = [left, right].map((term) => this.named(term, first, position, parts));
        const risk = this.riskOf("match", "symbol", operands, position);
        return { ...needing({ ...literal, left: variable(operands[0]), right: variable(operands[1]) }), risk };
      }
      default:
        return { literal, source: literal, needs: [] };
    }
  }

  private aggregatePart(literal: Aggregate): Part {
    const { operator, type, keys, body, position, value = { kind: "constant", bits: 1 } } = literal;
    const first = this.fresh;
    const target: Part[] = [];
    const named = this.named(this.flat(value, position, target), first, position, target);
    const members = { parts: this.split(body, keys, target), value: named };
    const mayOverflow = this.concerns.overflows && operator === "sum" && type !== "float";
    const risk = mayOverflow ? { ...literal, result: this.fresh++, unfit: literal } : undefined;
    return { literal, source: literal, needs: keys, members, risk };
  }

  /** The term, with a variable for each operation that can fail. */
  private flat(term: Term, position: Position, parts: Part[]): Term {
    if (!("operands" in term)) return term;
    const first = this.fresh;
    const flats = term.operands.map((operand) => this.flat(operand, position, parts));
    if (term.kind === "call" || !this.concerns.terms || !isPartial(term, this.concerns.overflows))
      return { ...term, operands: flats };
    const operands = flats.map((operand) => this.named(operand, first, position, parts));
    const result = variable(this.fresh++);
    const right = { ...term, operands: operands.map(variable) };
    parts.push({
      literal: { kind: "equality", left: result, right, type: BITS, implicit: true, position },
      needs: operands,
      risk: this.riskOf(term.operator, term.type, operands, position),
    });
    return result;
  }

  private riskOf(
    operator: Failing["failing"]["operator"],
    type: Failing["failing"]["type"],
    operands: readonly VariableId[],
    position: Position,
  ): Failing {
    const [left, right = left] = operands.map(variable);
    const failing = { operator, type, overflows: this.concerns.overflows };
    return { kind: "comparison", operator: "=", left, right, type: BITS, position, failing };
  }

  /** A variable that has the term's value. Those from `first` on stand for operations within the term. */
  private named(right: Term, first: VariableId, position: Position, parts: Part[]): VariableId {
    if (right.kind === "variable") return right.id;
    const left = variable(this.fresh++);
    const needs = variablesOfTerms([right]).filter((id) => id >= first);
    parts.push({ literal: { kind: "equality", left, right, type: BITS, implicit: true, position }, needs });
    return left.id;
  }
}

/** The parts that some order can ask once `given` are bound, and all that is bound then. No term is solved for. */
export function askable(
  parts: readonly Part[],
  given: readonly VariableId[],
): { asked: Set<Part>; bound: Set<VariableId> } {
  const [asked, bound] = [new Set<Part>(), new Set(given)];
  for (let before = -1; asked.size > before; ) {
    before = asked.size;
    for (const part of parts) {
      if (asked.has(part) || !isReady(part, bound)) continue;
      asked.add(part);
      for (const id of variablesOf(part.literal)) bound.add(id);
    }
  }
  return { asked, bound };
}

export function isReady({ literal, needs }: Part, bound: ReadonlySet<VariableId>): boolean {
  const isBound = (id: VariableId): boolean => bound.has(id);
  if (!needs.every(isBound)) return false;
  if (literal.kind === "atom") return true;
  if (literal.kind === "negation") return variablesOf(literal).every(isBound);
  const isSolved = (side: Term): boolean => "operands" in side && !variablesOfTerms([side]).every(isBound);
  if (literal.kind === "equality" && !literal.isCast && [literal.left, literal.right].some(isSolved)) return false;
  return stepIfReady(literal, isBound) !== undefined;
}

/** With those in its aggregates. */
export function allParts(parts: readonly Part[]): Part[] {
  return parts.flatMap((part) => [part, ...allParts(part.members?.parts ?? [])]);
}
