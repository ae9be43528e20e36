/** From the evaluated state before to a subject, by the problem's own update or by another. */

import { Mixes, NumberedStates, type PlainNumbering } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import { failureIn, statesBy } from "../failure/states.js";
import { describeChanges, type Subject } from "../subject.js";
import { compare } from "./compare.js";

/** A problem whose engine is in the state before. It is whole without a state after, which may not evaluate. */
export type Evaluated = Omit<Subject, "states" | "changes">;

/** If the state after fails, the engine stays in the state before, so another update can be tried. */
export async function applyUpdate(
  before: Evaluated,
  changes: readonly Change[],
  numbering: PlainNumbering | undefined,
  described: Subject["changes"] = describeChanges(before.engine, before.programs, changes),
): Promise<Subject> {
  const states = await statesBy(before, { changes, numbering }, () =>
    NumberedStates.of(before.engine, changes, numbering),
  );
  return { ...before, states, changes: described, failure: failureIn(states) };
}

/** Does some work with the update that leads to the facts in `folder`, and comes back. The program may not end on them. */
export async function withOtherFacts<Result>(
  subject: Subject,
  folder: string,
  call: Call,
  work: (other: Subject) => Promise<Result>,
): Promise<Result> {
  const { engine, programs, states } = subject;
  const inputs = { ...subject.inputs, sources: { ...subject.inputs.sources, after: folder } };
  const before = { ...subject, inputs, options: { ...subject.options, onWarning: undefined } };
  let other: Subject | undefined;
  states.restAt("before");
  try {
    const { changes, orders } = await compare(engine, programs, { inputs, keepsOrder: !!states.numbering }, call);
    const numbering = states.numbering && {
      ...states.numbering,
      mixes: new Mixes(engine, programs, changes, { ...orders(), before: states.numbering.mixes.orders.before }),
    };
    call.watch(engine, "update");
    other = await engine.watch.onProbation("trial", changes.length, () => applyUpdate(before, changes, numbering));
    return await work(other);
  } finally {
    other?.states.restAt("before");
    states.restAt("after");
    engine.store.copyState(State.current, State.after);
  }
}
