import { InputError, LimitError, programAt } from "@backout/datalog/model";
import type { Revision } from "@backout/evaluator";
import { OverBudget } from "@backout/evaluator/joins";
import type { Explanation, Scene } from "@backout/explain";
import { explainAbsence, type TrialOptions, type World } from "@backout/explain/why-not";
import type { TuplePattern } from "@backout/facts";
import type { Change } from "@backout/protocol";
import type { Call } from "./call.js";
import { netChanges } from "./open/compare.js";
import type { ExplainOptions, FactChange } from "./options.js";
import { placesOf, shown, withPlaces } from "./positions.js";
import { describeChanges, type Subject } from "./subject.js";

/** The nearest misses of a pattern that neither state has, and the changes of the facts that would make it hold. */
export async function whyNot(
  subject: Subject,
  scene: Scene,
  pattern: TuplePattern,
  options: ExplainOptions,
  call: Call,
  onSteps: (count: number) => void,
): Promise<Explanation> {
  const { watch } = subject.engine;
  const { limits } = watch;
  // A trial that passes the limit on tuples leaves its rows behind. That must end the trial, and not the explanation.
  watch.limits = { ...limits, maxTuples: undefined };
  const { explanation, remedies, ranOut } = await explainAbsence(
    scene,
    worldOf(subject),
    pattern,
    options,
    onSteps,
  ).finally(() => {
    watch.limits = limits;
  });
  // A fact to remove is written where an insertion of it would be.
  const removals = remedies.flatMap(({ changes }) => changes.filter(({ op }) => op === "remove"));
  const found = await placesOf(
    subject,
    removals.map((change) => ({ ...change, op: "insert" })),
    call,
  );
  const places = new Map(removals.map((change, at) => [change, shown(found[at], options)]));
  const suggestions = remedies.map(({ changes, isVerified }) => ({
    changes: describeChanges(subject.engine, subject.programs, changes).map((change, at) =>
      withPlaces(change as FactChange, places.get(changes[at])),
    ),
    isVerified,
  }));
  return { ...explanation, suggestions, ranOut };
}

function worldOf(subject: Subject): World {
  const { engine, programs, options, states } = subject;
  const { relations } = programAt(engine.program, programs, () => "after");
  const isCurrent = (id: number): boolean => relations[id].inputs.length > 0 && !programs.inputsOnlyBefore.includes(id);
  const holders = new Set(relations.flatMap(({ factsIn, hidden }, id) => (hidden || !isCurrent(id) ? [] : [factsIn])));
  return {
    isInput: (holder) => holders.has(holder),
    mayInvent: engine.program.functors.every(({ name }) => options.functors?.[name] !== undefined),
    isNumbered: (states.numbering?.dependence.readings.length ?? 0) > 0,
    async trial(changes, trialOptions, look) {
      const revisions: Revision[] = [];
      try {
        const failure = await goBeyond(subject, changes, trialOptions, revisions).catch(failureOf);
        return failure ?? (await look());
      } finally {
        for (const revision of revisions) engine.toggle(revision);
      }
    },
  };
}

/** Applies changes to the state after the update. `revisions` then has what takes them back, even after a failure. */
async function goBeyond(
  { engine, states, options }: Subject,
  changes: readonly Change[],
  { ranks, isPlain, mostWork, mostRows }: TrialOptions,
  revisions: Revision[],
): Promise<undefined> {
  const { watch } = engine;
  const { numbering } = states;
  const move = async (steps: readonly Change[]): Promise<void> => {
    for (const revision of revisions.splice(0)) engine.toggle(revision);
    const { limits } = watch;
    const maxTuples = Math.min(options.maxTuples ?? Number.POSITIVE_INFINITY, watch.tuples() + mostRows);
    watch.limits = { ...limits, maxTuples };
    watch.budget = watch.work + mostWork;
    try {
      revisions.push(await engine.update([...changes, ...steps], { ranks }));
    } finally {
      watch.limits = limits;
      watch.budget = Number.POSITIVE_INFINITY;
    }
  };
  if (!isPlain || numbering === undefined) return void (await move([]));
  const { numberer, dependence, keys } = numbering;
  const mixes = numbering.mixes.amended(netChanges([...states.changes, ...changes]));
  await numberer.reach(mixes.end("after"), dependence, [keys.after, keys.before], (key) =>
    move(numberer.changesBetween(keys.after, key)),
  );
}

/** Facts that nobody has given may make a functor fail, or a recursion endless. That only rules them out. */
function failureOf(error: unknown): "large" | "refused" {
  if (error instanceof InputError) return "refused";
  if (error instanceof OverBudget) return "large";
  if (error instanceof LimitError && (error.limit === "tuples" || error.limit === "rounds")) return "large";
  throw error;
}
