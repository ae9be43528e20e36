/** A spare input is one that no output depends on. A plain run does not read it, so its file may hold anything. */

import {
  type Diagnostic,
  InputError,
  outputsOf,
  type Program,
  type Programs,
  type RelationId,
  relationsReadBy,
  rulesOf,
  subsumptionsOf,
} from "@backout/datalog/model";
import { createStore } from "@backout/evaluator";
import { factPaths, loadFacts } from "@backout/facts";
import { isStream } from "@backout/facts/files";
import { inputsInOrder } from "@backout/ord";
import type { SnapshotFile } from "@backout/snapshot";
import type { Call } from "../call.js";

export interface SpareInputs {
  readonly spare: readonly RelationId[];
  /** With a snapshot: those of them that could not be read when it was saved. */
  readonly unsaved: readonly RelationId[] | undefined;
}

/** With no output, nothing tells which inputs matter, so none is spare. Nor is one that the update declares anew. */
export function spareInputs(programs: Programs, snapshot?: SnapshotFile): SpareInputs {
  const { program, inputsOnlyBefore, inputsOnlyAfter, formerInputs } = programs;
  const changed = new Set([...inputsOnlyBefore, ...inputsOnlyAfter, ...(formerInputs?.keys() ?? [])]);
  const inputs = outputsOf(program).length === 0 ? [] : inputsInOrder(program);
  const spare = inputs.flatMap(({ id, isBehindOutputs }) => (isBehindOutputs || changed.has(id) ? [] : [id]));
  const saved = snapshot && new Set(snapshot.header.inputs.map(({ name }) => name));
  return { spare, unsaved: saved && spare.filter((id) => !saved.has(program.relations[id].name)) };
}

/** Those of `inputs` that cannot be read from one of the folders. One warning tells why. */
export async function unreadableInputs(
  program: Program,
  inputs: readonly RelationId[],
  folders: readonly (string | undefined)[],
  { options: { encoding, signal, onWarning } }: Call,
): Promise<RelationId[]> {
  const reasons = new Map<RelationId, Diagnostic>();
  const scratch = createStore(program);
  for (const folder of folders.filter((folder) => folder !== undefined)) {
    for (const id of inputs) {
      try {
        // A trial would take a pipe's facts from the real reading.
        if (factPaths(program, scratch, folder, id).some((path) => path === undefined || isStream(path))) continue;
        if (!reasons.has(id))
          await loadFacts(program, scratch, folder, { relations: [id], encoding, signal, threads: 1 });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        reasons.set(id, error.diagnostics[0]);
      }
    }
  }
  const [first] = reasons;
  if (first !== undefined) {
    const [id, reason] = first;
    const others = reasons.size > 1 ? ` The same goes for ${reasons.size - 1} more.` : "";
    const mend = `No output needs ${program.relations[id].name}, so it is left out, with what is derived from it.${others}`;
    onWarning?.({ ...reason, mend });
  }
  return [...reasons.keys()];
}

/** The relations that depend on none of `inputs`, or undefined if there are none to leave out. */
export function relationsWithout(program: Program, inputs: readonly RelationId[]): RelationId[] | undefined {
  if (inputs.length === 0) return undefined;
  const lost = new Set(inputs.map((id) => program.relations[id].factsIn ?? id));
  for (const stratum of program.strata) {
    const read = [...rulesOf(program, stratum), ...subsumptionsOf(program, stratum)].flatMap(relationsReadBy);
    if (read.some((id) => lost.has(id))) for (const id of stratum.relations) lost.add(id);
  }
  return [...program.relations.keys()].filter((id) => !lost.has(id));
}
