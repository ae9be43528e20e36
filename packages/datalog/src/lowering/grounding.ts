import type { Aggregate, Literal, VariableId } from "../program.js";
import type { Report } from "../report.js";
import { didYouMean } from "../text/spelling.js";
import { boundVariables } from "./binding.js";
import type { DraftRule } from "./draft.js";
import { assignKeys, isAggregate, scopeOf, variablesIn } from "./variables.js";

/** The variables of a rule without keys that nothing binds, if those of `given` are bound. */
export function unboundVariables({ head, body }: DraftRule, given: Iterable<VariableId> = []): VariableId[] {
  return unboundIn(body, variablesIn(head.terms), given);
}

function unboundIn(body: readonly Literal[], needed: Set<VariableId>, given: Iterable<VariableId>): VariableId[] {
  const bound = boundVariables(body, given);
  const scope = scopeOf(body, needed);
  const inner = body
    .filter(isAggregate)
    .flatMap(({ body, value }) => unboundIn(body, variablesIn(value ? [value] : []), [...bound, ...scope]));
  return [...scope].filter((id) => !bound.has(id)).concat(inner);
}

/** Reports what keeps every order of the body from binding all variables. */
export function checkGrounded(rule: DraftRule, given: ReadonlySet<VariableId>, report: Report): void {
  const unbound = unboundVariables(rule, given);
  const named = unbound.filter((id) => !rule.variables[id].name.startsWith("@"));
  for (const id of named)
    report.error(
      rule.variables[id].position,
      `nothing binds the variable ${rule.variables[id].name}`,
      mendFor(id, rule, unbound),
    );
  if (named.length === 0 && unbound.length > 0) {
    const mend =
      "A record with _ in it can only match a value that a positive atom binds. Define a relation for the match.";
    report.error(rule.variables[unbound[0]].position, "nothing gives this term a value", mend);
  }
  if (unbound.length === 0 && rule.body.some(isAggregate))
    checkAggregateOrder(assignKeys(rule.body, variablesIn(rule.head.terms)), given, report);
}

function mendFor(id: VariableId, { variables, body }: DraftRule, unbound: readonly VariableId[]): string {
  const { name } = variables[id];
  if (body.length === 0) return `A fact holds only constants. For a symbol, write "${name}".`;
  const others = variables.filter((_, other) => !unbound.includes(other)).map((other) => other.name);
  if (others.includes(name)) {
    return `A variable in an aggregate's value is the aggregate's own. To use the outer ${name}, move the term into the body: v = ...`;
  }
  return didYouMean(name, others) ?? `Put ${name} in a positive atom of the body, or equate it with a bound term.`;
}

function checkAggregateOrder(body: readonly Literal[], given: Iterable<VariableId>, report: Report): void {
  const bound = boundVariables(body, given);
  const aggregates = body.filter(isAggregate);
  const mend = "Compute one of the aggregates in a relation of its own.";
  for (const aggregate of aggregates) {
    if (aggregate.keys.every((key) => bound.has(key))) checkAggregateOrder(aggregate.body, aggregate.keys, report);
    else
      report.error(
        aggregate.position,
        `this ${aggregate.operator} depends on an aggregate's result that depends on it`,
        mend,
      );
  }
  const roles = aggregates.map(rolesOf);
  for (const [i, { needs, binds }] of roles.entries()) {
    if (roles.some((other) => needs.some((id) => other.binds.has(id)) && other.needs.some((id) => binds.has(id)))) {
      report.error(
        aggregates[i].position,
        "this aggregate and another each need a variable that the other one binds",
        mend,
      );
    }
  }
}

/** What an aggregate binds and lacks when taken alone. Soufflé refuses two that would complete each other. */
function rolesOf(aggregate: Aggregate): { needs: VariableId[]; binds: Set<VariableId> } {
  const binds = boundVariables(aggregate.body).add(aggregate.result);
  return { needs: [...scopeOf(aggregate.body)].filter((id) => !binds.has(id)), binds };
}
