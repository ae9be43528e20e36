import { LimitError, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { strataBehind } from "@backout/evaluator/internal";

/**
 * Does the work that evaluates a state under the store's own numbering, and then gives it that of a plain run. A failure in
 * a rule that depends on the relation `numbering` counts only if it is still there afterwards.
 */
export async function provisionally<Result>(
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
