/** A spare input is one that no output depends on. A plain run does not read it, so its file may hold anything. */

import type { Programs } from "@backout/datalog/internal";
import { type Diagnostic, InputError, type Program, type RelationId } from "@backout/datalog/model";
import { createStore } from "@backout/evaluator";
import { outputsOf, relationsReadBy, rulesOf, subsumptionsOf } from "@backout/evaluator/internal";
import { factPaths, loadFacts } from "@backout/facts";
import { isStream } from "@backout/facts/internal";
import { inputsInOrder } from "@backout/ord/internal";
import type { SnapshotFile } from "@backout/snapshot/internal";
import type { Facts, ProblemOptions, ProgramOptions } from "../options.js";
import { factsOf } from "./inputs.js";

/** With no output, nothing tells which inputs matter, so none is spare. Nor is one that the update declares anew. */
export function spareInputs({ program, inputsOnlyBefore, inputsOnlyAfter, formerInputs }: Programs): RelationId[] {
  if (outputsOf(program).length === 0) return [];
  const changed = new Set([...inputsOnlyBefore, ...inputsOnlyAfter, ...(formerInputs?.keys() ?? [])]);
  return inputsInOrder(program).flatMap(({ id, isBehindOutputs }) => (isBehindOutputs || changed.has(id) ? [] : [id]));
}

/** Those of `inputs` that could not be read when the snapshot was saved. */
export function unsavedInputs(program: Program, inputs: readonly RelationId[], { header }: SnapshotFile): RelationId[] {
  const saved = new Set(header.inputs.map(({ name }) => name));
  return inputs.filter((id) => !saved.has(program.relations[id].name));
}

/** Undefined for all. Where nothing says what will be asked, a spare input is left out only if it cannot be read. */
export async function readableRelations(
  program: Program,
  spare: readonly RelationId[],
  unsaved: readonly RelationId[],
  options: ProblemOptions,
): Promise<RelationId[] | undefined> {
  const folders = [options.snapshot === undefined ? factsOf(program, options) : undefined, options.newFacts];
  const saved = spare.filter((id) => !unsaved.includes(id));
  return relationsWithout(program, [...unsaved, ...(await unreadableInputs(program, saved, folders, options))]);
}

/** Those of `inputs` that cannot be read from one of the folders. One warning tells why. */
export async function unreadableInputs(
  program: Program,
  inputs: readonly RelationId[],
  folders: readonly (string | Facts | undefined)[],
  { encoding, signal, onWarning }: ProgramOptions,
): Promise<RelationId[]> {
  const reasons = new Map<RelationId, Diagnostic>();
  const scratch = createStore(program);
  for (const folder of folders.filter((folder) => typeof folder === "string")) {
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
