import { Memo } from "../memo.js";
import type { Equality, Literal, Rule, VariableId } from "../program.js";
import { FLOAT } from "../typing/hierarchy.js";
import { boundVariables } from "./binding.js";
import { type DraftRule, ordersAtoms } from "./draft.js";
import { assignKeys, isAggregate, variablesIn } from "./variables.js";

const finished = new Memo<Rule>();

export function finishRule(draft: DraftRule): Rule {
  return draft.body.length === 0 ? finish(draft) : finished.of(draft, [], () => finish(draft));
}

function finish(draft: DraftRule): Rule {
  const { head, body, variables, clause, rewritten } = draft;
  const rule: Rule = {
    head,
    body: compareFloats(assignKeys(body, variablesIn(head.terms)), []),
    variables: variables.map(({ name, type }) => ({ name, type })),
    position: clause?.position ?? head.position,
    text: clause?.text ?? "",
  };
  const usable = clause?.plans.filter((plan) => ordersAtoms(plan, draft)) ?? [];
  if (usable.length === 0 || rewritten) return rule;
  // Atoms that the source lacks, such as a witness's, come last in the body and in every order.
  const atoms = body.flatMap(({ kind }, index) => (kind === "atom" ? [index] : []));
  const plans = usable.map(({ version, order }) => ({
    version,
    order: [...order.map((place) => atoms[place - 1]), ...atoms.slice(order.length)],
  }));
  return { ...rule, plans };
}

/** A float `=` that binds nothing is an IEEE test, so -0 equals 0. Between two variables it is a join on bits, as in Soufflé. */
function compareFloats(body: readonly Literal[], given: readonly VariableId[]): readonly Literal[] {
  if (!body.some((literal) => isAggregate(literal) || mayBeTest(literal))) return body;
  const result = [...body];
  for (const [index, literal] of body.entries()) {
    if (isAggregate(literal)) result[index] = { ...literal, body: compareFloats(literal.body, literal.keys) };
    if (!mayBeTest(literal)) continue;
    const { left, right, type, position } = literal;
    const bound = boundVariables(result.toSpliced(index, 1), given);
    if ([...variablesIn([left, right])].every((id) => bound.has(id))) {
      result[index] = { kind: "comparison", operator: "=", left, right, type, position };
    }
  }
  return result;
}

function mayBeTest(literal: Literal): literal is Equality {
  if (literal.kind !== "equality" || literal.type !== FLOAT || literal.implicit) return false;
  return literal.left.kind !== "variable" || literal.right.kind !== "variable";
}
