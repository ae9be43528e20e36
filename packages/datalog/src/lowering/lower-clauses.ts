import { foldAnonymousRecords } from "../clauses/anonymous-records.js";
import { checkUses } from "../clauses/check-uses.js";
import { expandClause } from "../clauses/expand.js";
import { warnOfLoneVariables } from "../clauses/lint.js";
import { type Declarations, known } from "../declarations/declare.js";
import { type Budget, createBudget } from "../limits.js";
import { Memo } from "../memo.js";
import type { WordSize } from "../program.js";
import type { Report } from "../report.js";
import { namesIn } from "../syntax/names.js";
import { type Clause, type Conjunction, isBodiless } from "../syntax/tree.js";
import { inferTypes } from "../typing/infer.js";
import type { Draft, DraftRule } from "./draft.js";
import { flatten, type Lowering } from "./flatten.js";
import { checkGrounded } from "./grounding.js";
import { allLiterals, variablesIn } from "./variables.js";
import { bindWitnesses } from "./witnesses.js";

const lowered = new Memo<{ rules: readonly DraftRule[]; spent: number; replay(report: Report): void }>();

/** Checks each clause on its own, and turns it into rules. What cannot be lowered is reported and left out. */
export function lowerClauses(
  clauses: readonly Clause[],
  declarations: Declarations,
  wordSize: WordSize,
  report: Report,
): Draft {
  const relations = [...declarations.relations.values()].map(({ declaration }) => declaration);
  const rules: DraftRule[] = [];
  const lowering: Lowering = { declarations, projections: { relations, rules, made: new Map() }, wordSize, report };
  const spend = createBudget("expansion");
  const signatures = new Map(
    Array.from(declarations.relations, ([name, { id, inline, fields }]) => [
      name,
      `${id} ${inline} ${fields.map(({ type }) => type.name)}`,
    ]),
  );
  const isProjected = ({ body }: DraftRule): boolean =>
    allLiterals(body).some((literal) => "relation" in literal && literal.relation >= declarations.relations.size);
  for (const clause of clauses) {
    if (isBodiless(clause)) {
      lowerClause(clause, lowering, rules, spend);
      continue;
    }
    const { heads, body, plans, text, position } = clause;
    const named = namesIn(clause).map(([kind, name]) => kind === "relation" && signatures.get(name));
    const context = [body, plans, text, position, wordSize, ...named, declarations.vocabulary];
    const known = lowered.get(heads, context);
    if (known) {
      spend(known.spent, position);
      known.replay(report);
      for (const rule of known.rules) rules.push(rule);
      continue;
    }
    let spent = 0;
    const first = rules.length;
    const { replay } = report.recording(() =>
      lowerClause(clause, lowering, rules, (amount, place) => {
        spent += amount;
        spend(amount, place);
      }),
    );
    const own = rules.slice(first);
    // A projection is made by the first clause that needs it.
    if (replay && !own.some(isProjected)) lowered.set(heads, context, { rules: own, spent, replay });
  }
  return { relations, rules };
}

function lowerClause(clause: Clause, lowering: Lowering, rules: DraftRule[], spend: Budget): void {
  const { declarations, report } = lowering;
  if (!checkUses(clause, declarations, report)) return;
  warnOfLoneVariables(clause, report);
  for (const expanded of expandClause(clause, spend)) {
    for (const conjunction of foldAnonymousRecords(expanded, declarations, spend)) {
      const rule = lowerConjunction(conjunction, lowering);
      if (rule) rules.push(rule);
    }
  }
}

function lowerConjunction(conjunction: Conjunction, lowering: Lowering): DraftRule | undefined {
  const { declarations, report } = lowering;
  const typing = inferTypes(conjunction, declarations);
  for (const { position, message, mend } of typing.problems) report.error(position, message, mend);
  if (typing.problems.length > 0) return undefined;
  const rule = bindWitnesses(flatten(conjunction, typing, lowering), report);
  // The caller of an inline rule may bind its head, but a fact is constant everywhere.
  const mayBeGiven = known(declarations.relations, conjunction.head.name).inline && conjunction.body.length > 0;
  checkGrounded(rule, mayBeGiven ? variablesIn(rule.head.terms) : new Set(), report);
  if (conjunction.clause.plans.length === 0) return rule;
  return { ...rule, writtenAtoms: conjunction.body.filter((it) => it.kind === "predicate" && !it.negated).length };
}
