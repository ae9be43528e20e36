import { type Budget, requireWithin } from "../limits.js";
import { addVariable, type DraftRule, type DraftVariable, variable } from "../lowering/draft.js";
import { allLiterals, isAggregate, renameLiteral, renameTerm, scopeOf, variablesIn } from "../lowering/variables.js";
import type { Atom, Literal, Negation, RelationDeclaration, VariableId } from "../program.js";
import { OPPOSITE } from "../syntax/formulas.js";
import { NUMBER } from "../typing/hierarchy.js";
import type { InlineRules } from "./check.js";

/** Replaces each use of a relation of `definitions`: an atom by each of its rules in turn, a negation by all of them. */
export function substitute(
  rule: DraftRule,
  definitions: InlineRules,
  relations: readonly RelationDeclaration[],
  spend: Budget,
): DraftRule[] {
  const isUse = (literal: Literal): literal is Atom | Negation =>
    "relation" in literal && definitions.has(literal.relation);
  if (!rule.body.some(isUse)) return [rule];
  const { position } = rule.head;
  let results = [{ body: [] as Literal[], variables: [...rule.variables] }];
  for (const literal of rule.body) {
    if (!isUse(literal)) {
      for (const { body } of results) body.push(literal);
      continue;
    }
    const callees = definitions.get(literal.relation) ?? [];
    results = results.flatMap((start) =>
      (literal.kind === "atom" ? callees.map((callee) => [callee]) : [callees]).map((chosen) => {
        const variables = [...start.variables];
        const literals = chosen.flatMap((callee) => {
          const body = applied(callee, literal, relations[literal.relation], variables);
          return literal.kind === "atom" ? body : noMatch(body, literal, variables);
        });
        const body = [...start.body, ...literals];
        spend(allLiterals(body).length + 1, position);
        return { body, variables };
      }),
    );
  }
  for (const { body } of results) {
    requireWithin("ruleSize", allLiterals(body).length, position);
    requireWithin("aggregates", aggregateDepth(body), position);
  }
  return results.map((result) => ({ ...rule, ...result, rewritten: true }));
}

function aggregateDepth(body: readonly Literal[]): number {
  return body.filter(isAggregate).reduce((deepest, inner) => Math.max(deepest, aggregateDepth(inner.body) + 1), 0);
}

/** The callee's body in the caller's variables, to which the callee's own are added. */
function applied(
  callee: DraftRule,
  use: Atom | Negation,
  { attributes }: RelationDeclaration,
  variables: DraftVariable[],
): Literal[] {
  const ids = new Map<VariableId, VariableId>();
  const rename = (id: VariableId): VariableId => {
    const { name, type, position } = callee.variables[id];
    const renamed = ids.get(id) ?? addVariable(variables, type, position, name.startsWith("@") ? undefined : name).id;
    ids.set(id, renamed);
    return renamed;
  };
  const equalities: Literal[] = [];
  for (const [column, parameter] of callee.head.terms.entries()) {
    const left = use.terms[column];
    if (left.kind === "wildcard" || parameter.kind === "wildcard") continue;
    if (parameter.kind === "variable" && left.kind === "variable" && !ids.has(parameter.id))
      ids.set(parameter.id, left.id);
    else {
      const right = renameTerm(parameter, rename);
      equalities.push({
        kind: "equality",
        left,
        right,
        type: attributes[column].type,
        implicit: true,
        position: use.position,
      });
    }
  }
  return [...equalities, ...callee.body.map((literal) => renameLiteral(literal, rename))];
}

/** A test that `body` has no match. A count needs no normal form, so the rule does not multiply. */
function noMatch(body: readonly Literal[], { terms, position }: Negation, variables: DraftVariable[]): Literal[] {
  const given = variablesIn(terms);
  const only = body.length === 1 && [...scopeOf(body)].every((id) => given.has(id)) ? body[0] : undefined;
  if (only?.kind === "atom") return [{ ...only, kind: "negation", written: undefined }];
  if (only?.kind === "comparison") return [{ ...only, operator: OPPOSITE[only.operator] }];
  if (only?.kind === "equality")
    return [{ kind: "comparison", operator: "!=", left: only.left, right: only.right, type: only.type, position }];
  const result = addVariable(variables, NUMBER, position).id;
  return [
    { kind: "aggregate", operator: "count", type: "number", result, keys: [], body, position },
    {
      kind: "comparison",
      operator: "=",
      left: variable(result),
      right: { kind: "constant", bits: 0 },
      type: NUMBER,
      position,
    },
  ];
}
