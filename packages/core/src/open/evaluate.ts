import { EvaluationError, LimitError, type Programs, type RelationId, strataBehind } from "@backout/datalog/model";
import type { Engine, Revision } from "@backout/evaluator";
import { bindFunctors, type FunctorOptions } from "@backout/functors";
import { FIRST_KEY, Mixes, numberBefore, type PlainNumbering } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { seedsCovering } from "../magic/restriction.js";
import type { ProblemOptions } from "../options.js";
import type { FoundUpdate } from "./compare.js";
import { askedBy, type Question, type Scope } from "./scope.js";

/** Evaluates the state before an update. Gives its numbering, where `ord` needs one. For `applied`, see `numberBefore`. */
export function evaluate(
  engine: Engine,
  { programs, numbered }: Scope,
  { changes, orders }: Pick<FoundUpdate, "changes" | "orders">,
  options: Question & FunctorOptions & Pick<ProblemOptions, "snapshot" | "ord">,
  applied?: Revision[],
): Promise<PlainNumbering | undefined> {
  const { relations } = engine.store;
  if (numbered) relations[numbered.relation].add([FIRST_KEY]);
  // The seeds of magic sets come as an update if a snapshot's strata lack them, or if their symbols would shift `ord`.
  const isSeededLate = options.snapshot !== undefined || options.ord === "stable";
  if (!isSeededLate)
    for (const { relation, values } of seedsOf(engine, programs, options)) relations[relation].add(values);
  return provisionally(engine, numbered?.relation, async () => {
    await engine.evaluate();
    if (isSeededLate && programs.magic) await engine.update(seedsOf(engine, programs, options));
    if (numbered === undefined) return undefined;
    const mixes = new Mixes(engine, programs, changes, orders());
    return numberBefore(
      engine,
      numbered,
      programs,
      mixes,
      (plain, store) => bindFunctors(plain, store, options),
      applied,
    );
  });
}

/** The new facts may be just those that mend the error, so the message must not seem to be about them. */
export function inStateBefore(error: unknown): never {
  if (!(error instanceof EvaluationError)) throw error;
  const [diagnostic] = error.diagnostics;
  throw new EvaluationError(error.relation, { ...diagnostic, message: `before the update, ${diagnostic.message}` });
}

function seedsOf({ store }: Engine, { magic }: Programs, question: Question): Change[] {
  if (magic === undefined) return [];
  return (askedBy(magic.plain, store, question) ?? []).flatMap((asked) => seedsCovering(magic, asked).slice(0, 1));
}

/**
 * Does the work that evaluates a state under the store's own numbering, and then gives it that of a plain run. A failure in
 * a rule that depends on the relation `numbering` counts only if it is still there afterwards.
 */
async function provisionally<Result>(
  engine: Engine,
  numbering: RelationId | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  const { program, machine } = engine;
  const isNumbered = (head: RelationId): boolean =>
    strataBehind(program, [head]).some((index) => program.strata[index].relations[0] === numbering);
  const result = await engine.excusing(isNumbered, work).catch((error: unknown) => {
    // A recursion may never end once an integer has wrapped around.
    throw (error instanceof LimitError && error.limit !== "time" && machine.excused) || error;
  });
  if (machine.excused) await engine.check();
  return result;
}
