import { sourceName } from "../clauses/scope.js";
import { type Declarations, known } from "../declarations/declare.js";
import type { Argument, Atom, Literal, Position, PrimitiveType, Term, TypeId, Variable, WordSize } from "../program.js";
import type { Report } from "../report.js";
import type { Condition, Conjunction, Constraint, Expression, ExpressionOf, Predicate } from "../syntax/tree.js";
import { walk } from "../syntax/walk.js";
import { NUMBER, PRIMITIVES } from "../typing/hierarchy.js";
import type { Typing } from "../typing/infer.js";
import { addVariable, type DraftRule, type DraftVariable } from "./draft.js";
import { lowerNumeral } from "./numerals.js";
import { ignoresWildcards, type Projections, project } from "./projections.js";

export interface Lowering {
  readonly declarations: Declarations;
  readonly projections: Projections;
  readonly wordSize: WordSize;
  readonly report: Report;
}

interface Flattening extends Lowering {
  readonly typeOf: Typing["typeOf"];
  readonly variables: DraftVariable[];
  readonly named: Map<string, Variable>;
  /** The body being built: the rule's or an aggregate's. Flattening a term adds the literals that it needs. */
  readonly body: Literal[];
}

/** A typed conjunction as a rule with flat arguments. */
export function flatten({ head, body, clause }: Conjunction, { typeOf }: Typing, lowering: Lowering): DraftRule {
  const into: Flattening = { ...lowering, typeOf, variables: [], named: new Map(), body: [] };
  if (!clause.subsumptive) {
    // Variables are numbered, and placed for errors, by where they first stand.
    for (const operand of head.operands) if (operand.kind === "variable") flattenTerm(operand, into);
    flattenBody(body, false, into);
    return { head: flattenAtom(head, into), body: into.body, variables: into.variables, clause };
  }
  const [dominated, dominating] = body.slice(0, 2).map((atom) => flattenAtom(atom as Predicate, into));
  const terms = dominated.terms.map((term, i) =>
    term.kind === "wildcard" ? fresh((body[0] as Predicate).operands[i], into) : term,
  );
  flattenBody(body.slice(2), false, into);
  const whole = { ...dominated, terms };
  return { head: whole, body: [whole, dominating, ...into.body], variables: into.variables, clause };
}

function flattenBody(conditions: readonly Condition[], projects: boolean, into: Flattening): void {
  for (const condition of conditions) {
    if (condition.kind === "constraint") flattenConstraint(condition, into);
    else if (condition.kind === "predicate") {
      const atom = flattenAtom(condition, into);
      into.body.push(
        condition.negated
          ? { ...atom, kind: "negation", written: undefined }
          : projects
            ? project(atom, into.projections)
            : atom,
      );
    } else if (!condition.holds) into.body.push(falsehood(condition.position));
  }
}

function falsehood(position: Position): Literal {
  const zero = { kind: "constant", bits: 0 } as const;
  return { kind: "comparison", operator: "!=", left: zero, right: zero, type: NUMBER, position };
}

function flattenAtom({ name, operands, position }: Predicate, into: Flattening): Atom {
  const relation = known(into.declarations.relations, name).id;
  return { kind: "atom", relation, terms: operands.map((operand) => flattenArgument(operand, into)), position };
}

function flattenConstraint({ operator, operands, position }: Constraint, into: Flattening): void {
  const [name, value] = operands[0].kind === "variable" ? operands : operands.toReversed();
  if (operator === "=" && name.kind === "variable" && isGenerated(value) && !mentions(value, name.name)) {
    generate(value, flattenTerm(name, into) as Variable, into);
    return;
  }
  const [left, right] = operands.map((operand) => flattenTerm(operand, into));
  const sides = { left, right, type: into.typeOf(operands[0]), position };
  into.body.push(
    operator === "=" ? { kind: "equality", ...sides, implicit: false } : { kind: "comparison", operator, ...sides },
  );
}

function mentions(term: Expression, name: string): boolean {
  let found = false;
  walk(term, (node) => {
    found ||= node.kind === "variable" && node.name === name;
  });
  return found;
}

function fresh(term: Expression, into: Flattening): Variable {
  return addVariable(into.variables, into.typeOf(term), term.position);
}

function flattenArgument(term: Expression, into: Flattening): Argument {
  if (term.kind === "wildcard") return { kind: "wildcard" };
  const right = flattenTerm(term, into);
  if (right.kind !== "operation" && right.kind !== "call") return right;
  const left = fresh(term, into);
  into.body.push({ kind: "equality", left, right, type: into.typeOf(term), implicit: true, position: term.position });
  return left;
}

function flattenTerm(term: Expression, into: Flattening): Term {
  if (isGenerated(term)) return generate(term, fresh(term, into), into);
  switch (term.kind) {
    case "variable": {
      const found =
        into.named.get(term.name) ??
        addVariable(into.variables, into.typeOf(term), term.position, sourceName(term.name));
      into.named.set(term.name, found);
      return found;
    }
    case "string":
      return { kind: "symbol", text: term.text };
    case "numeral":
      return lowerNumeral(term, primitiveOf(term, into), into.wordSize, into.report);
    case "nil":
      return { kind: "constant", bits: 0 };
    case "cast":
      return flattenCast(term, term.operands[0], into);
    case "call": {
      const functor = known(into.declarations.functors, term.name).id;
      return { kind: "call", functor, operands: term.operands.map((operand) => flattenTerm(operand, into)) };
    }
    case "operation":
      return flattenOperation(term, into);
    default:
      return fresh(term, into);
  }
}

function primitiveOf(term: Expression | undefined, into: Flattening): PrimitiveType {
  return (term && PRIMITIVES.at(into.typeOf(term))) ?? "number";
}

function flattenOperation(term: ExpressionOf<"operation">, into: Flattening): Term {
  const [first] = term.operands;
  if (term.operator === "ord" && isEnumeration(into.typeOf(first), into)) return flattenCast(term, first, into);
  const type = primitiveOf(first, into);
  const operands = term.operands.map((operand) => flattenTerm(operand, into));
  if (term.operator !== "cat" && (term.operator !== "+" || type !== "symbol")) {
    return { kind: "operation", operator: term.operator as Exclude<typeof term.operator, "range">, type, operands };
  }
  const pieces = operands.flatMap((piece) =>
    piece.kind === "operation" && piece.operator === "cat" ? piece.operands : [piece],
  );
  while (pieces.length < 2) pieces.push({ kind: "symbol", text: "" });
  return { kind: "operation", operator: "cat", type: "symbol", operands: pieces };
}

function isEnumeration(id: TypeId, into: Flattening): boolean {
  const type = into.declarations.types.values[id];
  return type.kind === "adt" && type.branches.every(({ fields }) => fields.length === 0);
}

/** Leaves the bits alone. But where no branch of an ADT has fields, Soufflé's bits for a value are its branch's index. */
function flattenCast(cast: Expression, operand: Expression, into: Flattening): Term {
  const [from, to] = [operand, cast].map((term) => isEnumeration(into.typeOf(term), into));
  if (operand.kind === "wildcard") return flattenTerm(operand, into);
  if (from === to) return castBits(cast, operand, into);
  const [given, result] = [flattenArgument(operand, into), fresh(cast, into)];
  const [record, index] = from ? [given, result] : [result, given];
  into.body.push({ kind: "record", record: (record as Variable).id, fields: [index], position: cast.position });
  return result;
}

/** The bits of a symbol or a record are its `ord`. That is spelled out, since a state may number them anew. */
function castBits(cast: Expression, operand: Expression, into: Flattening): Term {
  const [from, to] = [operand, cast].map((term) => (PRIMITIVES.at(into.typeOf(term)) ?? "symbol") === "symbol");
  if (from === to) return flattenTerm(operand, into);
  const [given, result] = [flattenArgument(operand, into) as Term, fresh(cast, into)];
  const [interned, number] = from ? [operand, cast] : [cast, operand];
  const operands = [from ? given : result];
  into.body.push({
    kind: "equality",
    left: from ? result : given,
    right: { kind: "operation", operator: "ord", type: primitiveOf(interned, into), operands },
    type: into.typeOf(number),
    implicit: true,
    isCast: true,
    position: cast.position,
  });
  return result;
}

/** Whether the term becomes a literal of its own, which gives its value to a variable. */
function isGenerated(term: Expression): boolean {
  if (term.kind === "operation") return term.operator === "range";
  return term.kind === "record" || term.kind === "branch" || term.kind === "aggregate";
}

function generate(term: Expression, result: Variable, into: Flattening): Variable {
  const { position } = term;
  if (term.kind === "aggregate") {
    const inner: Flattening = { ...into, body: [] };
    flattenBody(term.body, ignoresWildcards(term), inner);
    const { operator } = term;
    const value = operator === "count" ? {} : { value: flattenTerm(term.operands[0], inner) };
    const type = primitiveOf(term.operands[0], into) as Exclude<PrimitiveType, "symbol">;
    into.body.push({
      kind: "aggregate",
      operator,
      type,
      result: result.id,
      ...value,
      keys: [],
      body: inner.body,
      position,
    });
  } else if (term.kind === "operation") {
    const [from, to, step] = term.operands.map((operand) => flattenTerm(operand, into));
    const type = primitiveOf(term, into) as Exclude<PrimitiveType, "symbol">;
    into.body.push({ kind: "range", result: result.id, type, from, to, ...(step ? { step } : {}), position });
  } else if (term.kind === "record" || term.kind === "branch") {
    const fields: Argument[] = [];
    if (term.kind === "branch")
      fields.push({ kind: "constant", bits: known(into.declarations.types.branches, term.name).index });
    for (const operand of term.operands) fields.push(flattenArgument(operand, into));
    into.body.push({ kind: "record", record: result.id, fields, position });
  }
  return result;
}
