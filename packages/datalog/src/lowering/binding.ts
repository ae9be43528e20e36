import type { Argument, Literal, Term, VariableId } from "../program.js";

/**
 * The variables that some order of `body` binds, given those of `given`. An aggregate binds its result once its keys are
 * bound, so before `assignKeys` it always does.
 */
export function boundVariables(body: readonly Literal[], given: Iterable<VariableId> = []): Set<VariableId> {
  const bound = new Set(given);
  const hasValue = (term: Term | Argument): boolean => {
    if (term.kind === "variable") return bound.has(term.id);
    return "operands" in term ? term.operands.every(hasValue) : term.kind !== "wildcard";
  };
  const bind = (terms: readonly (Term | Argument)[]): true => {
    for (const term of terms) if (term.kind === "variable") bound.add(term.id);
    return true;
  };
  const bindResult = (ready: boolean, result: VariableId): boolean => ready && bind([{ kind: "variable", id: result }]);
  const run = (literal: Literal): boolean => {
    switch (literal.kind) {
      case "atom":
        return bind(literal.terms);
      case "equality": {
        const { left, right, isCast } = literal;
        const inner = isCast && "operands" in right ? right.operands : [right];
        return (hasValue(left) || hasValue(right)) && bind([left, ...inner]);
      }
      case "record":
        return bound.has(literal.record)
          ? bind(literal.fields)
          : bindResult(literal.fields.every(hasValue), literal.record);
      case "range":
        return bindResult([literal.from, literal.to, literal.step ?? literal.to].every(hasValue), literal.result);
      case "aggregate":
        return bindResult(
          literal.keys.every((key) => bound.has(key)),
          literal.result,
        );
      default:
        return true;
    }
  };
  // Every other pass goes backwards, since nested records unpack in the opposite order to how they pack.
  for (let waiting = body, before = -1; bound.size > before && waiting.length > 0; ) {
    before = bound.size;
    waiting = waiting.filter((literal) => !run(literal)).reverse();
  }
  return bound;
}
