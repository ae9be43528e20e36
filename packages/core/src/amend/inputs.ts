/** The facts of a problem whose program is edited: what the old engine has loaded is not read again. */

import { InputError, type Programs, programAt, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { headersOf } from "@backout/facts";
import { inputsOf, noteInput } from "@backout/facts/files";
import type { Side } from "@backout/protocol";
import type { Call } from "../call.js";
import { chooseInputs, type FactSources, type Inputs, only } from "../open/inputs.js";
import { readFacts } from "../open/read-facts.js";
import { type SpareInputs, spareInputs } from "../open/spare-inputs.js";
import type { Basis } from "../subject.js";
import type { Handover } from "./handover.js";

export interface HandedInputs {
  readonly inputs: Inputs;
  /** Those whose facts before are in the store. */
  readonly shared: ReadonlySet<RelationId>;
  /** Those of them whose facts after are known too, since the new program reads them as the last one did. */
  readonly kept: ReadonlySet<RelationId>;
}

/** An input that is loaded is not tried again. Where only a snapshot had the facts, no other can be. */
export function spareInputsAfter(old: Basis, side: Side, written: Programs, sources: FactSources): SpareInputs {
  const { relations } = old.engine.program;
  const unread = new Set(Array.from(old.inputs.unread[side], (id) => relations[id].name));
  const loaded = new Set(
    relations.flatMap(({ name, factsIn }) => (factsIn === undefined || unread.has(name) ? [] : name)),
  );
  const spare = spareInputs(written).spare.filter((id) => !loaded.has(written.program.relations[id].name));
  return { spare, unsaved: sources.before === undefined ? spare : undefined };
}

/** `named` are the inputs that a text has changes of. */
export function handInputs(
  old: Basis,
  side: Side,
  { engine, programs, handover }: { engine: Engine; programs: Programs; handover: Handover },
  { spare, sources, named }: { spare: SpareInputs; sources: FactSources; named: readonly RelationId[] },
): HandedInputs {
  const [shared, kept, followed] = [new Set<RelationId>(), new Set<RelationId>(), [...named]];
  const all = engine.program.relations.flatMap(({ inputs, factsIn }, id) =>
    inputs.length > 0 && factsIn !== undefined ? id : [],
  );
  for (const id of all) {
    const oldId = handover.oldIdOf(id) ?? -1;
    const [holder, oldHolder] = [
      engine.program.relations[id].factsIn as RelationId,
      old.engine.program.relations[oldId]?.factsIn,
    ];
    if (oldHolder === undefined || old.inputs.unread[side].has(oldId)) continue;
    const isRead = !old.inputs.unread.after.has(oldId);
    const reading = readingAfter(engine, programs, id);
    const isKept = isRead && reading !== undefined && reading === readingAfter(old.engine, old.programs, oldId);
    if (!isKept && programs.inputsOnlyAfter.includes(id)) continue;
    handover.share(holder, oldHolder);
    headersOf(engine.store, holder).push(...headersOf(old.engine.store, oldHolder));
    shared.add(id);
    if (isKept) kept.add(id);
    if (isRead) followed.push(id);
  }
  for (const path of inputsOf(old.engine.store)) noteInput(engine.store, path);
  const chosen = chooseInputs(engine, programs, spare, sources, followed);
  const lacking = (known: ReadonlySet<RelationId>) =>
    new Set(all.filter((id) => !known.has(id) && !chosen.relations.includes(id)));
  return { inputs: { ...chosen, unread: { before: lacking(shared), after: lacking(kept) } }, shared, kept };
}

/** Loads the facts before of the inputs that the old engine lacked. Gives all whose facts after are yet to be read. */
export async function readOthers(
  { engine, programs, options }: Pick<Basis, "engine" | "programs" | "options">,
  { inputs, shared, kept }: HandedInputs,
  call: Call,
): Promise<RelationId[]> {
  const { before, after } = inputs.sources;
  const program = programAt(engine.program, programs, () => "before");
  const relations = inputs.relations.filter((id) => !shared.has(id) && program.relations[id].inputs.length > 0);
  const needed = relations.find((id) => engine.evaluates(id) && !programs.inputsOnlyAfter.includes(id));
  if (before === undefined && needed !== undefined) {
    throw new InputError({
      message: `the snapshot has no facts of ${program.relations[needed].name}`,
      mend: "Name their folder with -F.",
    });
  }
  if (before !== undefined && relations.length > 0) {
    const reading = { program, relations, optional: inputs.optional, ord: options.ord };
    await readFacts(engine, only(before, program, relations), reading, call);
  }
  const isFresh = (id: RelationId): boolean =>
    after === undefined && relations.includes(id) && !programs.formerInputs?.has(id);
  return inputs.relations.filter((id) => !kept.has(id) && !isFresh(id) && !programs.inputsOnlyBefore.includes(id));
}

function readingAfter({ program }: Engine, { inputsOnlyBefore }: Programs, id: RelationId): string | undefined {
  const { attributes, inputs } = program.relations[id];
  if (inputsOnlyBefore.includes(id)) return undefined;
  return JSON.stringify([attributes.map(({ name }) => name), inputs.map(({ options }) => options)]);
}
