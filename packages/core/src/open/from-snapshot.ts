import { statSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { type Diagnostic, InputError, type Programs, programAt, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { diffFacts } from "@backout/facts";
import { noteInput } from "@backout/facts/files";
import { bindFunctors, type FunctorOptions, functorsCalledBy, otherResult } from "@backout/functors";
import type { Change } from "@backout/protocol";
import {
  FactFiles,
  type Likeness,
  type Match,
  matchProgram,
  restore,
  SAVE_AGAIN,
  type SnapshotArrays,
  type SnapshotFile,
  stale,
} from "@backout/snapshot";
import type { Call } from "../call.js";
import type { ProgramOptions } from "../options.js";
import { differenceTo } from "./compare.js";
import type { FactSource, Inputs } from "./inputs.js";
import { readFacts } from "./read-facts.js";

const CALLS_PER_LOOK = 4096;
const MEND_FACTS = `${SAVE_AGAIN} If these are the facts after the update, give them with --new-facts.`;

/**
 * Gives an engine on an empty store the facts of a snapshot, and the strata that are still right. Tells which inputs have
 * the same files in the folder of the new facts.
 */
export async function startFromSnapshot(
  arrays: SnapshotArrays,
  engine: Engine,
  programs: Programs,
  { sources, relations: needed, optional }: Inputs,
  options: FunctorOptions & Pick<ProgramOptions, "program" | "includeDirs" | "macros" | "encoding" | "ord">,
  call: Call,
): Promise<ReadonlySet<RelationId>> {
  const { before: facts, after: newFacts } = sources;
  const { file } = arrays;
  const { path } = file;
  noteInput(engine.store, path);
  const match = matchProgram(file, engine, programs, options);
  for (const id of needed.filter((id) => !match.inputs.has(id))) {
    const { name } = engine.program.relations[id];
    if (!programs.inputsOnlyAfter.includes(id)) throw stale(file, `it has no facts of ${name}`);
    if ((facts ?? newFacts) === undefined && engine.evaluates(id))
      throw stale(file, `it has no facts of the new input ${name}`, "Name their folder with -F or --new-facts.");
  }
  const { onProgress, threads } = call.forFiles(engine, "load");
  const universe = { program: programAt(engine.program, programs, () => "before"), store: engine.store };
  const files = new FactFiles(universe, file.header.key, threads, (_, file) =>
    onProgress({ bytes: 0, totalBytes: 0, file }),
  );
  const old = typeof facts === "string" ? await files.compare(requireFolder(facts), match.inputs) : undefined;
  for (const likeness of old?.values() ?? []) requireUnchanged(file, likeness);

  await arrays.check((bytes) => onProgress({ bytes, totalBytes: file.size, file: path }));
  const calls = restore(arrays, match, engine);
  await requireSameFunctors(file, engine, match, calls, options);
  const [difference] = await undigestedChanges(universe, match, inputsThatAre("unknown", old), facts, call);
  if (difference !== undefined) {
    const name = engine.program.relations.find(({ factsIn }) => factsIn === difference.relation)?.name;
    throw stale(file, `the facts of ${name} are not those that it was made from`, MEND_FACTS);
  }
  // The snapshot cannot have the inputs that only the new program has.
  const added = programs.inputsOnlyAfter.filter((id) => universe.program.relations[id].inputs.length > 0);
  if (facts !== undefined && added.length > 0) {
    const mayLack = new Set(added.filter((id) => optional.has(id) || !needed.includes(id)));
    const reading = { program: universe.program, relations: added, optional: mayLack, ord: options.ord };
    await readFacts(engine, facts, reading, call);
  }
  // Under magic sets each question has demands of its own, and evaluating them is what the program asks for.
  if (match.others.length > 0 && !programs.magic) call.warn([evaluatedAgain(path, programs, match)]);
  if (typeof newFacts !== "string") return new Set();
  const compared = new Map([...match.inputs].filter(([id]) => needed.includes(id)));
  return new Set(inputsThatAre("same", await files.compare(newFacts, compared)));
}

/** Only the functors behind the strata that are taken over count. */
async function requireSameFunctors(
  file: SnapshotFile,
  engine: Engine,
  { derived }: Match,
  logs: ReadonlyMap<number, Int32Array>,
  options: FunctorOptions,
): Promise<void> {
  const { program, store } = engine;
  if (logs.size === 0) return;
  const functors = bindFunctors(program, store, options);
  const called = functorsCalledBy(program, (id) => derived.has(id));
  for (const [id, calls] of [...logs].filter(([id]) => called.has(id))) {
    const step = CALLS_PER_LOOK * (program.functors[id].parameters.length + 1);
    for (let at = 0; at < calls.length; at += step) {
      const difference = otherResult(engine, id, functors[id], calls.subarray(at, at + step));
      if (difference !== undefined) throw stale(file, `it was saved with other functors: ${difference}`);
      await setImmediate();
      engine.watch.check();
    }
  }
}

function requireFolder(path: string): string {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return path;
  throw new InputError({
    message: `there is no folder ${path} to check the snapshot against`,
    mend: "Name the folder that the snapshot was made from, or none: the snapshot has the facts.",
  });
}

function requireUnchanged(file: SnapshotFile, likeness: Likeness): void {
  if (likeness.kind === "changed") throw stale(file, `${likeness.path} has changed since it was made`, MEND_FACTS);
  if (likeness.kind === "missing")
    throw stale(file, `${likeness.path}, which it was made from, is missing`, MEND_FACTS);
}

function inputsThatAre(
  kind: Likeness["kind"],
  likenesses: ReadonlyMap<RelationId, Likeness> | undefined,
): RelationId[] {
  return [...(likenesses ?? [])].flatMap(([id, likeness]) => (likeness.kind === kind ? [id] : []));
}

/** Facts that are in memory, now or when the snapshot was made, have no digest, and are compared tuple by tuple. */
async function undigestedChanges(
  { program, store }: Pick<Engine, "program" | "store">,
  { inputs }: Match,
  unknown: readonly RelationId[],
  facts: FactSource | undefined,
  { options: { encoding, threads, signal } }: Call,
): Promise<Change[]> {
  if (typeof facts === "object") {
    const holders = new Set(Array.from(inputs.keys(), (id) => program.relations[id].factsIn));
    return differenceTo(program, store, facts).filter(({ relation }) => holders.has(relation));
  }
  if (facts === undefined || unknown.length === 0) return [];
  const reading = { relations: unknown, optional: new Set(unknown), encoding, threads, signal };
  return (await diffFacts(program, store, new Set(), facts, reading)).changes;
}

function evaluatedAgain(path: string, { program, sides }: Programs, { others, lacksCalls }: Match): Diagnostic {
  const { name } = program.relations[others.find((id) => !program.relations[id].hidden) ?? others[0]];
  const which = others.length === 1 ? `${name} is` : `${name} and ${others.length - 1} more relations are`;
  const what = `${which} evaluated afresh from the facts in the snapshot ${path}`;
  if (lacksCalls) {
    return {
      message: `${what}, since it does not tell what its functors gave`,
      mend: "Save it again, if an earlier release saved it. No snapshot keeps more than 64 MiB of a functor's calls.",
    };
  }
  return sides === undefined
    ? {
        message: `${what}, since it was saved with magic sets, or this release compiles the program differently`,
        mend: "To spare that, save it again.",
      }
    : { message: `${what}, since the new program changes how they are computed` };
}
