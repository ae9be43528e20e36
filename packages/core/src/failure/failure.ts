/** A state that does not evaluate: what has failed or grown in it, and which changed rules are nearest to that. */

import {
  EvaluationError,
  formatPosition,
  guardOf,
  InputError,
  LimitError,
  type Programs,
  type RelationId,
  relationsReadBy,
  rulesOf,
} from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { formatTuple } from "@backout/facts";
import type { Fault } from "../answer.js";
import { inThousands } from "../call.js";

export interface Failure {
  readonly fault: Fault;
  /** What a call throws that needs the state. */
  readonly error: InputError | LimitError;
  readonly relation: RelationId;
  /** A plain run is known to stop. Otherwise the state was only given up, or a functor failed on values that a plan chose. */
  readonly isProven: boolean;
}

interface Setting {
  readonly engine: Engine;
  readonly programs: Programs;
}

const MOST_NAMED = 3;

/** Does an update, and gives its failure if it has one. Limits on time and on resident memory say nothing of a state, and are thrown. */
export async function attempt<Result>(
  setting: Setting,
  update: () => Promise<Result>,
): Promise<{ result: Result; failure?: undefined } | { failure: Failure }> {
  const { program, store } = setting.engine;
  const sizes = store.relations.map(({ size }) => size);
  try {
    return { result: await update() };
  } catch (thrown) {
    if (!(thrown instanceof InputError || thrown instanceof LimitError)) throw thrown;
    const growthOf = (id: RelationId): number => store.relations[id].size - sizes[id];
    const relation = thrown instanceof EvaluationError ? thrown.relation : relationAtWork(setting.engine, growthOf);
    const { name: own, attributes } = program.relations[relation];
    const [name] = own.split("@");
    const { length } = program.relations.find((it) => it.name === name)?.attributes ?? attributes;
    const about = { tuple: formatTuple(name, Array(length).fill(undefined)), wasWrongBefore: false };
    if (thrown instanceof InputError) {
      const [{ position, message, mend }] = thrown.diagnostics;
      const reason = `the evaluation stops${position ? ` at ${formatPosition(position)}` : ""}: ${message}`;
      const fault = { kind: "failing", ...about, reason, mend } as const;
      return { failure: { fault, error: thrown, relation, isProven: thrown instanceof EvaluationError } };
    }
    const isOfMachine = thrown.limit === "time" || /in use|ulimit/.test(thrown.message);
    if (isOfMachine && setting.engine.watch.rule === undefined) throw thrown;
    const growth =
      growthOf(relation) > 0 ? `${name} has grown by ${inThousands(growthOf(relation))} tuples` : `${name} is not done`;
    // The engine names the rule that it began last, which is any rule of the recursion.
    const [what] = thrown.message.split(/: \S+ has grown to |, in the rule at /);
    const error = new LimitError(thrown.limit, `${what}: ${growth}${changesNamed(setting, relation)}`);
    if (isOfMachine) throw error;
    const reason = `the evaluation is given up: ${growth}, and ${what}`;
    const flag = { rounds: "--max-rounds", tuples: "--max-tuples" }[thrown.limit as string];
    const mend =
      flag &&
      `The state after has outgrown its budget, and may yet end. If it is meant to grow so, give a ${flag} that allows it.`;
    return { failure: { fault: { kind: "growing", ...about, reason, mend }, error, relation, isProven: false } };
  }
}

/** Of the stratum whose rule ran last, the relation that has grown most. */
function relationAtWork({ program, watch }: Engine, growthOf: (id: RelationId) => number): RelationId {
  const strata = program.strata.filter((it) => rulesOf(program, it).some(({ position }) => position === watch.rule));
  const ids = (strata.length > 0 ? strata : program.strata).flatMap(({ relations }) => relations);
  return ids.reduce((most, id) => (growthOf(id) > growthOf(most) ? id : most));
}

/** The changes that put a rule into the relation's stratum, as indexes into the update. The recursive rules come first. */
export function changedRulesAt({ engine: { program }, programs }: Setting, relation: RelationId): number[] {
  const stratum = program.strata.find(({ relations }) => relations.includes(relation));
  const rules = stratum ? rulesOf(program, stratum) : [];
  const recursive = rules.filter((rule) => relationsReadBy(rule).some((id) => stratum?.relations.includes(id)));
  const changes = [...recursive, ...rules].flatMap(({ body }) => body.flatMap((it) => guardOf(programs, it) ?? []));
  return [...new Set(changes)].filter((change) => programs.ruleChanges[change].op === "insert");
}

function changesNamed(setting: Setting, relation: RelationId): string {
  const { ruleChanges } = setting.programs;
  const places = changedRulesAt(setting, relation).map((at) =>
    formatPosition({ ...ruleChanges[at].position, column: undefined }),
  );
  if (places.length === 0) return "";
  const more = places.length > MOST_NAMED ? ` and ${places.length - MOST_NAMED} more` : "";
  return `, and the update brings ${places.length === 1 ? "its rule" : "its rules"} at ${places.slice(0, MOST_NAMED).join(", ")}${more}`;
}
