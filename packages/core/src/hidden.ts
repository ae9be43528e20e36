/** What an update would get wrong, if it did not also change the rules. */
import { evaluatorClient } from "@backout/evaluator";
import { type Faults, secondsUntil, unpackGoals } from "@backout/protocol";
import { changesOf, type Mix, without } from "@backout/repair";
import type { FaultList } from "./answer.js";
import { listFaults, portsOf, readIntent } from "./ask/ask.js";
import { choicesOf } from "./ask/groups.js";
import type { Call } from "./call.js";
import type { Change, Intent } from "./options.js";
import type { Subject } from "./subject.js";

/** Each takes two trials to tell whether it hides a fault. Where there are more, all that the intended output depends on are named. */
const MOST_TRIED = 16;

export interface Hidden {
  /** The changes of rules that make the difference. */
  readonly rules: readonly Change[];
  /** What the rules before the update get wrong on the facts after it. */
  readonly faults: FaultList;
}

/** For an update with no fault. Undefined if the old rules give none either, or do not evaluate on the new facts. */
export async function hiddenIn(subject: Subject, intent: Intent, call: Call): Promise<Hidden | undefined> {
  const isRule = (at: number): boolean => "rule" in subject.changes[at];
  if (subject.failure) return undefined;
  if (new Set(subject.changes.map((change) => "rule" in change)).size < 2) return undefined;
  const choices = choicesOf(subject, "rollback", {});
  const edits = [...choices.groups.keys()].filter((group) => choices.groups[group].changes.some(isRule));
  const { demands } = await readIntent(subject, intent, "search");
  const evaluator = evaluatorClient(portsOf(subject).evaluator);
  call.watch(subject.engine, "answer");
  try {
    const { id } = await evaluator.pose({ start: "after", demands });
    const faultsWithout = async (undone: Mix): Promise<Faults | undefined> => {
      const flipped = changesOf({ ...choices, verb: "rollback" }, undone);
      const verdict = await evaluator.trial({ id, seconds: secondsUntil(call.deadline), flipped, isAssumed: false });
      if (verdict.kind === "passes") return { count: 0, goals: new Int32Array(0) };
      return verdict.kind === "fails" ? verdict.faults : undefined;
    };
    const all = await faultsWithout(edits);
    if (all === undefined || all.count === 0) return undefined;
    const faults = listFaults(subject, { count: all.count, goals: unpackGoals(all.goals, demands) });
    const behind = new Set((await evaluator.changesBehind({ id })).changes);
    const suspects = edits.filter((group) => choices.groups[group].changes.some((at) => behind.has(at)));
    const hiding: number[] = [];
    // A rule hides a fault if it does so alone, or if the others do not without it.
    for (const group of suspects.length > 1 && suspects.length <= MOST_TRIED ? suspects : []) {
      const left = (await faultsWithout(without(edits, [group])))?.count ?? all.count;
      if (left < all.count || (await faultsWithout([group]))?.count) hiding.push(group);
    }
    const named = (hiding.length > 0 ? hiding : suspects).flatMap((group) => choices.groups[group].changes);
    return {
      rules: named
        .filter(isRule)
        .sort((a, b) => a - b)
        .map((at) => subject.changes[at]),
      faults,
    };
  } finally {
    await evaluator.rest({});
  }
}
