/** From the evaluated state before to a subject, by the problem's own update or by another. */

import { InputError } from "@backout/datalog/model";
import { parseUpdate, relationsNamedIn } from "@backout/facts";
import { Mixes, NumberedStates, type PlainNumbering } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import type { FactChange, Source } from "../options.js";
import { updateText } from "../source-text.js";
import { describeChanges, type Subject } from "../subject.js";
import { compare, netChanges } from "./compare.js";

/** A problem whose engine is in the state before. It is whole without a state after, which may not evaluate. */
export type Evaluated = Omit<Subject, "states" | "changes">;

/** If the state after fails, the engine stays in the state before, so another update can be tried. */
export async function applyUpdate(
  before: Evaluated,
  changes: readonly Change[],
  numbering: PlainNumbering | undefined,
  described: Subject["changes"] = describeChanges(before.engine, before.programs, changes),
): Promise<Subject> {
  return { ...before, states: await NumberedStates.of(before.engine, changes, numbering), changes: described };
}

/** Applies `more` to the state after, which must be the current one. If that fails, nothing has changed. */
export async function amend(subject: Subject, more: Source | readonly FactChange[], call: Call): Promise<Subject> {
  const { engine, states, inputs } = subject;
  const { program, store } = engine;
  const { text, file } = updateText(more, store, call.options.encoding);
  const { changes, warnings } = parseUpdate(program, store, text, file);
  for (const id of relationsNamedIn(program, text)) {
    if (!inputs.unread.after.has(id)) continue;
    const message = `the facts of ${program.relations[id].name} were not read, since nothing that was asked about depends on them`;
    throw new InputError({ message, mend: "Name it in `only` when opening the problem, or leave `only` out." });
  }
  call.warn(warnings);
  const update = netChanges([...states.changes, ...changes]);
  states.restAt("before");
  try {
    const numbering = states.numbering && { ...states.numbering, mixes: states.numbering.mixes.amended(update) };
    call.watch(engine, "update");
    return await applyUpdate({ ...subject, listed: [...subject.listed, ...changes] }, update, numbering);
  } catch (error) {
    states.restAt("after");
    throw error;
  }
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
    const { changes, newOrder } = await compare(engine, programs, { inputs, keepsOrder: !!states.numbering }, call);
    const numbering = states.numbering && {
      ...states.numbering,
      mixes: new Mixes(engine, programs, changes, newOrder(), false),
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
