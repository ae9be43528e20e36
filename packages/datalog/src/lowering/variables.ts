import type { Aggregate, Argument, Literal, Term, VariableId } from "../program.js";

/** The terms of a literal itself. An aggregate has only its result: its body and value are a scope of their own. */
export function termsOf(literal: Literal): readonly (Term | Argument)[] {
  switch (literal.kind) {
    case "atom":
    case "negation":
      return literal.terms;
    case "equality":
    case "comparison":
      return [literal.left, literal.right];
    case "record":
      return [{ kind: "variable", id: literal.record }, ...literal.fields];
    case "range":
      return [
        { kind: "variable", id: literal.result },
        literal.from,
        literal.to,
        ...(literal.step ? [literal.step] : []),
      ];
    case "aggregate":
      return [{ kind: "variable", id: literal.result }];
  }
}

export function variablesIn(terms: readonly (Term | Argument)[], found = new Set<VariableId>()): Set<VariableId> {
  for (const term of terms) {
    if (term.kind === "variable") found.add(term.id);
    else if ("operands" in term) variablesIn(term.operands, found);
  }
  return found;
}

/** The variables that occur in `literals` outside their aggregates. */
export function scopeOf(literals: readonly Literal[], found = new Set<VariableId>()): Set<VariableId> {
  for (const literal of literals) variablesIn(termsOf(literal), found);
  return found;
}

/** The variables of an aggregate's value and body, at any depth. */
function variablesInside(aggregate: Aggregate): Set<VariableId> {
  const found = new Set<VariableId>();
  for (const { value, body } of allLiterals([aggregate]).filter(isAggregate))
    scopeOf(body, variablesIn(value ? [value] : [], found));
  return found;
}

/** `literals`, and those in their aggregates at any depth. */
export function allLiterals(literals: readonly Literal[]): readonly Literal[] {
  if (!literals.some(isAggregate)) return literals;
  return literals.flatMap((literal) => (isAggregate(literal) ? [literal, ...allLiterals(literal.body)] : [literal]));
}

export function isAggregate(literal: Literal): literal is Aggregate {
  return literal.kind === "aggregate";
}

export type Renaming = (id: VariableId) => VariableId;

export function renameTerm<T extends Term | Argument>(term: T, rename: Renaming): T {
  if (term.kind === "variable") return { ...term, id: rename(term.id) };
  return "operands" in term ? { ...term, operands: term.operands.map((operand) => renameTerm(operand, rename)) } : term;
}

export function renameLiteral(literal: Literal, rename: Renaming): Literal {
  const term = <T extends Term | Argument>(original: T): T => renameTerm(original, rename);
  switch (literal.kind) {
    case "atom":
    case "negation":
      return { ...literal, terms: literal.terms.map(term) };
    case "equality":
    case "comparison":
      return { ...literal, left: term(literal.left), right: term(literal.right) };
    case "record":
      return { ...literal, record: rename(literal.record), fields: literal.fields.map(term) };
    case "range": {
      const step = literal.step && { step: term(literal.step) };
      return { ...literal, result: rename(literal.result), from: term(literal.from), to: term(literal.to), ...step };
    }
    case "aggregate": {
      const body = literal.body.map((inner) => renameLiteral(inner, rename));
      const value = literal.value && { value: term(literal.value) };
      return { ...literal, result: rename(literal.result), keys: literal.keys.map(rename), body, ...value };
    }
  }
}

/** Sets the keys of each aggregate in `body`. `outer` are the variables of the head, or of the enclosing bodies. */
export function assignKeys(body: readonly Literal[], outer: Iterable<VariableId>): readonly Literal[] {
  if (!body.some(isAggregate)) return body;
  const scope = scopeOf(body, new Set(outer));
  return body.map((literal) => {
    if (!isAggregate(literal)) return literal;
    const keys = [...variablesInside(literal)].filter((id) => scope.has(id)).sort((a, b) => a - b);
    return {
      ...literal,
      keys,
      body: assignKeys(literal.body, variablesIn(literal.value ? [literal.value] : [], new Set(keys))),
    };
  });
}
