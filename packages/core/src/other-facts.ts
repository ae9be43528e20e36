import type { Programs } from "@backout/datalog/internal";
import { Mixes } from "@backout/ord/internal";
import { State } from "@backout/store";
import type { Call } from "./call.js";
import { findUpdate, type Inputs } from "./open/update.js";
import { States } from "./states.js";
import { describeChanges, type Subject } from "./subject.js";

export function readsSameFiles({ inputsOnlyBefore, inputsOnlyAfter, formerInputs }: Programs): boolean {
  return inputsOnlyBefore.length + inputsOnlyAfter.length + (formerInputs?.size ?? 0) === 0;
}

/** Does some work with the update that leads to the facts in `folder`, and comes back. The program may not end on them. */
export async function withOtherFacts<Result>(
  subject: Subject,
  inputs: Inputs,
  folder: string,
  call: Call,
  work: (other: Subject) => Promise<Result>,
): Promise<Result> {
  const { engine, programs, states } = subject;
  const options = { ...subject.options, newFacts: folder, onWarning: undefined };
  let other: States | undefined;
  states.restAt("before");
  try {
    const compared = { ...inputs, unchanged: undefined };
    const { changes, newOrder } = await findUpdate(engine, programs, compared, undefined, options, call);
    const numbering = states.numbering && {
      ...states.numbering,
      mixes: new Mixes(engine, programs, changes, newOrder(), false),
    };
    call.watch(engine, "update");
    other = await engine.watch.onProbation("trial", changes.length, () => States.of(engine, changes, numbering));
    return await work({ ...subject, options, states: other, changes: describeChanges(engine, programs, changes) });
  } finally {
    other?.restAt("before");
    states.restAt("after");
    for (const relation of engine.store.relations) relation.copyState(State.current, State.after);
  }
}
