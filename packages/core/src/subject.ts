import type { Tie } from "@backout/datalog";
import { InputError, type Programs } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { formatTuple } from "@backout/facts";
import { tupleDecoder } from "@backout/facts/values";
import type { NumberedStates } from "@backout/ord";
import type { Change as StoredChange } from "@backout/protocol";
import type { Provenance } from "@backout/provenance";
import type { Amended } from "./amend/amended.js";
import type { Failure } from "./failure/failure.js";
import { type Asked, isPartial, isSeeded, seedsCovering } from "./magic/restriction.js";
import type { Listed } from "./open/compare.js";
import type { Inputs } from "./open/inputs.js";
import type { Versions } from "./open/programs.js";
import type { Scope } from "./open/scope.js";
import type { Change, ProblemOptions } from "./options.js";
import type { Text } from "./source-text.js";

/** What is known of an evaluated problem whatever its update is. */
export interface Basis {
  readonly engine: Engine;
  readonly provenance: Provenance;
  readonly versions: Versions;
  readonly scope: Scope;
  readonly programs: Programs;
  readonly inputs: Inputs;
  readonly options: ProblemOptions;
  readonly given: Given;
  /** Why the state after does not evaluate, if so. The store then has the state before in its place. */
  readonly failure?: Failure;
}

/** By path. A file whose stamp is the same has not changed. */
export type Stamps = ReadonlyMap<string, string>;

/** What it takes to read a problem's files again. */
export interface Given {
  readonly stamps: Stamps;
  /** The text of `options.update`, and what it changes. */
  readonly update: { readonly text: Text; readonly changes: Listed } | undefined;
  readonly amended: Amended;
}

/** An evaluated problem, as the code that answers questions about it sees it. */
export interface Subject extends Basis {
  readonly states: NumberedStates;
  /** Those of `states`, as users see them. */
  readonly changes: readonly Change[];
  /** What the update file and the amendments say, in order. */
  readonly listed: Listed;
}

export function describeChanges(
  { program, store }: Engine,
  programs: Programs,
  changes: readonly StoredChange[],
): Change[] {
  const names = new Map(program.relations.filter(({ hidden }) => !hidden).map(({ factsIn, name }) => [factsIn, name]));
  const decode = tupleDecoder({ program, store });
  return changes.map((change) => {
    const { op, relation, values } = change;
    if (relation === programs.guard) {
      const { text, replaces } = programs.ruleChanges[values[0]];
      return { op, rule: text, ...(replaces !== undefined && { replaces: programs.ruleChanges[replaces].text }) };
    }
    return { op, relation: names.get(relation) ?? "", values: decode(change) };
  });
}

/** The changes that cannot stand apart, as indexes into the update. Each set has a label of its own. */
export function tiesOf({ programs: { program, ties = [] }, states }: Subject): Omit<Tie, "inputs">[] {
  const uses = new Map<string, number>();
  return ties.map(({ label, changes, followers, inputs }) => {
    const holders = new Set(inputs.map((id) => program.relations[id].factsIn));
    const facts =
      holders.size === 0 ? [] : states.changes.flatMap((it, place) => (holders.has(it.relation) ? [place] : []));
    const use = (uses.get(label) ?? 0) + 1;
    uses.set(label, use);
    return { label: use > 1 ? `${label} (${use})` : label, changes: [...changes, ...facts], followers };
  });
}

/** How many changes these are. An edited clause is listed as a removal and an insertion, and is one. */
export function countChanges(changes: readonly Change[]): number {
  return changes.reduce((count, change) => count + Number(!("replaces" in change)), 0);
}

/** As a line of an update file has it. A rule is put on one line. */
export function formatChange(change: Change): string {
  return `${change.op} ${"rule" in change ? onOneLine(change.rule) : formatTuple(change.relation, change.values)}`;
}

/** A comment to the end of a line would swallow the rest of the rule, so it goes. */
function onOneLine(rule: string): string {
  const bare = rule.replace(/("(?:[^"\\]|\\.)*"|\/\*[\s\S]*?\*\/)|\/\/.*/g, (_, kept = "") => kept);
  return bare.replace(/\s*\n\s*/g, " ");
}

export function requireAfter({ failure }: Basis): void {
  if (failure) throw failure.error;
}

/** Throws unless the store has, in every state, all that is asked for. */
export function requireEvaluated({ engine, programs }: Basis, asked: Asked): void {
  const { magic } = programs;
  const { name } = engine.program.relations[asked.relation];
  if (!engine.evaluates(asked.relation)) {
    throw new InputError({
      message: `${name} was not evaluated`,
      mend: "Name it in `only` when opening the problem, or leave `only` out.",
    });
  }
  if (!magic || !isPartial(programs, asked.relation)) return;
  if (seedsCovering(magic, asked).some((seed) => isSeeded(engine.store, seed))) return;
  throw new InputError({
    message: `${name} has magic sets, and was evaluated only for the tuples that were asked about`,
    mend: "Name it or these tuples in `only` when opening the problem, or leave `only` out.",
  });
}
