import type { Programs } from "@backout/datalog/internal";
import { InputError, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { decodeTuple, formatTuple } from "@backout/facts";
import type { Change as StoredChange } from "@backout/protocol";
import type { Provenance } from "@backout/provenance";
import type { Change, ProblemOptions } from "./options.js";
import type { States } from "./states.js";

/** An evaluated problem, as the code that answers questions about it sees it. */
export interface Subject {
  readonly engine: Engine;
  readonly provenance: Provenance;
  readonly programs: Programs;
  readonly options: ProblemOptions;
  readonly states: States;
  /** Those of `states`, as users see them. */
  readonly changes: readonly Change[];
}

export function describeChanges(
  { program, store }: Engine,
  programs: Programs,
  changes: readonly StoredChange[],
): Change[] {
  const names = new Map(program.relations.filter(({ hidden }) => !hidden).map(({ factsIn, name }) => [factsIn, name]));
  return changes.map((change) => {
    const { op, relation, values } = change;
    if (relation === programs.guard) return { op, rule: programs.ruleChanges[values[0]].text };
    return { op, relation: names.get(relation) ?? "", values: decodeTuple(program, store, change) };
  });
}

/** The changes that cannot stand apart, as indexes into the update. Each set has a label of its own. */
export function tiesOf({ programs: { program, ties = [] }, states }: Subject): { label: string; changes: number[] }[] {
  return ties.map(({ label, changes, inputs }, at) => {
    const holders = new Set(inputs.map((id) => program.relations[id].factsIn));
    const facts =
      holders.size === 0 ? [] : states.changes.flatMap((it, place) => (holders.has(it.relation) ? [place] : []));
    const isRepeated = ties.findIndex((other) => other.label === label) < at;
    return { label: isRepeated ? `${label} (${at + 1})` : label, changes: [...changes, ...facts] };
  });
}

/** As a line of an update file has it. A rule is put on one line. */
export function formatChange(change: Change): string {
  return `${change.op} ${"rule" in change ? change.rule.replace(/\s*\n\s*/g, " ") : formatTuple(change.relation, change.values)}`;
}

export function requireEvaluated(engine: Engine, relation: RelationId): void {
  if (engine.evaluates(relation)) return;
  const { name } = engine.program.relations[relation];
  throw new InputError({
    message: `${name} was not evaluated`,
    mend: "Name it in `only` when opening the problem, or leave `only` out.",
  });
}
