import type { Engine } from "@backout/evaluator";
import { markEnds } from "@backout/evaluator/states";
import { NumberedStates, type PlainNumbering } from "@backout/ord";
import type { Change, Side } from "@backout/protocol";
import type { Basis } from "../subject.js";
import { Budget } from "./budget.js";
import { attempt, type Failure } from "./failure.js";

/** An update whose state after does not evaluate. The state before stands in for that end, and every mix is reached from there. */
export class FailedStates extends NumberedStates {
  /** The engine is in the state before. */
  constructor(
    engine: Engine,
    changes: readonly Change[],
    numbering: PlainNumbering | undefined,
    readonly failure: Failure,
    readonly budget: Budget,
  ) {
    const revision = engine.replay(new Map());
    markEnds(engine, revision);
    const keys = numbering && { before: numbering.keys.before, after: numbering.keys.before };
    super(engine, changes, { revision, work: 0 }, numbering && keys && { ...numbering, keys });
  }

  protected override nearerEnd(): Side {
    return "before";
  }
}

type Setting = Pick<Basis, "engine" | "programs" | "options">;

/** Does an update of a problem. With `failureIsFault` it has a budget, and a failure is given. Otherwise that is thrown. */
export async function tryUpdate<Result>(
  setting: Setting,
  changes: readonly Change[],
  update: () => Promise<Result>,
): Promise<{ result: Result; failure?: undefined } | { failure: Failure; budget: Budget }> {
  const { engine, options } = setting;
  const budget = options.failureIsFault ? new Budget(engine, changes, options) : undefined;
  const tried = await attempt(setting, budget ? () => budget.spend(update) : update);
  if (tried.failure === undefined) return tried;
  if (budget === undefined) throw tried.failure.error;
  return { ...tried, budget };
}

/** The states that `update` gives, or those that its failure leaves. If it does not start in the state before, `takeBack` leads there. */
export async function statesBy(
  setting: Setting,
  { changes, numbering }: { readonly changes: readonly Change[]; readonly numbering: PlainNumbering | undefined },
  update: () => Promise<NumberedStates>,
  takeBack?: () => void,
): Promise<NumberedStates> {
  const tried = await tryUpdate(setting, changes, update);
  if (tried.failure === undefined) return tried.result;
  takeBack?.();
  return new FailedStates(setting.engine, changes, numbering, tried.failure, tried.budget);
}

export function failureIn(states: NumberedStates): Failure | undefined {
  return states instanceof FailedStates ? states.failure : undefined;
}
