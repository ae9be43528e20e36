import { outputsOf, type Program, type RelationId, strataBehind, usesAutoinc } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { writeLargeFileWhole } from "@backout/facts/files";
import { CallLog } from "@backout/functors";
import {
  compressSnapshot,
  drawKey,
  encodeSnapshot,
  FactFiles,
  requireLittleEndian,
  sourceDigest,
  stateOf,
} from "@backout/snapshot";
import { ImageWriter, settleIndexes } from "@backout/store/image";
import { publicCall } from "./call.js";
import { restricted, wholly } from "./magic/restriction.js";
import { startEngine } from "./open/engine.js";
import { factsOf, folderOf, inputsToRead } from "./open/inputs.js";
import { readPrograms, withProgramText } from "./open/programs.js";
import { readFacts } from "./open/read-facts.js";
import { relationsWithout, spareInputs, unreadableInputs } from "./open/spare-inputs.js";
import type { ProgramOptions } from "./options.js";

export interface SnapshotOptions extends ProgramOptions {
  /** Where to write it. */
  readonly file: string;
  /** Makes the file several times smaller. It is opened like any other. */
  readonly compress?: boolean;
}

export interface SnapshotResult {
  /** In all relations. */
  readonly tuples: number;
  /** The size of the file. */
  readonly bytes: number;
  readonly seconds: { readonly load: number; readonly evaluate: number; readonly write: number };
}

/** Evaluates every relation of a program, and saves the state for `ProblemOptions.snapshot`, whole or not at all. */
export function saveSnapshot(given: SnapshotOptions): Promise<SnapshotResult> {
  return publicCall(given, async (call) => {
    requireLittleEndian();
    const options = withProgramText(given);
    const written = readPrograms(options);
    const source = sourceDigest(options);
    const [key, facts] = [drawKey(), factsOf(written.program, options.facts)];
    const unreadable = await unreadableInputs(written.program, spareInputs(written).spare, [folderOf(facts)], call);
    const readable = relationsWithout(written.program, unreadable);
    const programs = restricted(written, options, (selected) =>
      wholly(keptWhole(written.program, selected).filter((id) => readable?.includes(id) ?? true)),
    );
    const logs = programs.program.functors.map(() => new CallLog());
    const engine = startEngine(programs.program, programs.magic?.asked ?? readable, options, { logs });
    const inputs = inputsToRead(engine, (id) => !unreadable.includes(id));
    // The digests come first: a file that changes meanwhile then makes the snapshot stale, and not wrong.
    call.watch(engine, "load");
    const files = new FactFiles(engine, key, options.threads, () => engine.watch.check());
    const digests = typeof facts === "string" ? await files.digest(facts, inputs) : [];
    await requireWritable(options.file, engine);
    await readFacts(engine, facts, { relations: inputs, ord: options.ord }, call);
    const load = call.lap();

    call.watch(engine, "evaluate");
    // A plain run skips the other strata. Whoever asks about one of them finds its failure then.
    const { strata } = engine.program;
    const run = new Set(strataBehind(engine.program, outputsOf(engine.program)).flatMap((at) => strata[at].relations));
    await engine.excusing(
      (head) => !run.has(head),
      () => engine.evaluate(),
    );
    const evaluate = call.lap();

    const { onProgress } = call.forFiles(engine, "write");
    for (const relation of options.compress ? engine.store.relations : []) {
      settleIndexes(relation);
      engine.watch.check();
    }
    const writer = new ImageWriter();
    const calls = logs.map((log) => log.calls);
    const state = stateOf(engine, programs, new Map(inputs.map((id, at) => [id, digests[at] ?? null])), calls, writer);
    const contents = { key, source, ...state };
    const pieces = options.compress
      ? await compressSnapshot(contents, writer.arrays, call.pool, (bytes, totalBytes) =>
          onProgress({ bytes, totalBytes, file: options.file }),
        )
      : encodeSnapshot(contents, writer.arrays);
    const totalBytes = pieces.reduce((sum, { length }) => sum + length, 0);
    function* reported(): Iterable<Uint8Array> {
      let bytes = 0;
      for (const piece of pieces) {
        yield piece;
        bytes += piece.length;
        onProgress({ bytes, totalBytes, file: options.file });
      }
    }
    await writeLargeFileWhole(options.file, reported(), engine, options.signal);
    return { tuples: engine.watch.tuples(), bytes: totalBytes, seconds: { load, evaluate, write: call.lap() } };
  });
}

/** Under magic sets, the others are saved only as far as these need them. `autoinc` counts through all that use it. */
function keptWhole(program: Program, selected: readonly boolean[]): RelationId[] {
  const counting = program.rules.filter(usesAutoinc).map(({ head }) => head.relation);
  const unselected = [...selected.keys()].filter((id) => !selected[id]);
  return [...outputsOf(program), ...counting, ...unselected];
}

/** Starts the file and gives it up, so that a bad path is told before the long work. */
async function requireWritable(path: string, engine: Engine): Promise<void> {
  const givenUp = new Error("only a trial");
  const nothing: Iterable<Uint8Array> = {
    [Symbol.iterator]() {
      throw givenUp;
    },
  };
  try {
    await writeLargeFileWhole(path, nothing, engine);
  } catch (error) {
    if (error !== givenUp) throw error;
  }
}
