/** Opening a problem: read the state before, compare it with the state after, evaluate it, and update it. */

import { outputsOf, programAt } from "@backout/datalog/model";
import { createStore, type Engine } from "@backout/evaluator";
import { emptyStore } from "@backout/evaluator/internal";
import { checkUpdate, relationsNamedIn } from "@backout/facts";
import { shiftWarning } from "@backout/ord";
import type { Pool } from "@backout/pool";
import { Provenance } from "@backout/provenance";
import { warmSolver } from "@backout/repair";
import { SnapshotArrays, SnapshotFile } from "@backout/snapshot";
import { Amended } from "../amend/amended.js";
import { Stamping } from "../amend/files.js";
import { type Call, publicCall } from "../call.js";
import type { ProblemOptions } from "../options.js";
import { Problem } from "../problem.js";
import { updateText } from "../source-text.js";
import type { Basis, Stamps } from "../subject.js";
import { compare, type Loaded } from "./compare.js";
import { startEngine } from "./engine.js";
import { evaluate, inStateBefore } from "./evaluate.js";
import { startFromSnapshot } from "./from-snapshot.js";
import { chooseInputs, factsOf, sourcesOf } from "./inputs.js";
import { programsOf, readPrograms, readVersions, withProgramText } from "./programs.js";
import { readFacts } from "./read-facts.js";
import { askedBy, scopeOf } from "./scope.js";
import { spareInputs } from "./spare-inputs.js";
import { applyUpdate } from "./update.js";

/** On a smaller store, the update and most answers are over before a worker that is started for them is ready. */
const LEAST_TUPLES_FOR_WORKERS = 4_000_000;

/** Reads a problem, evaluates the state before its update, and applies the update incrementally. */
export function openProblem(options: ProblemOptions): Promise<Problem> {
  return publicCall(options, async (call) => {
    const { snapshot: path, threads } = options;
    const hasUpdate = (options.update ?? options.newFacts ?? options.newProgram) !== undefined;
    // The engine reads from it for as long as it is used.
    const snapshot = path === undefined ? undefined : new SnapshotArrays(new SnapshotFile(path), threads);
    let provenance: Provenance | undefined;
    try {
      await snapshot?.started();
      const { loaded, stamps, ...basis } = await read(options, snapshot, call);
      const { engine, scope } = basis;
      const { programs } = scope;

      const update = await compare(engine, programs, loaded, call);
      call.warn(update.warnings);
      const load = call.lap();

      call.watch(engine, "evaluate");
      const numbering = await evaluate(engine, scope, update, options).catch(hasUpdate ? inStateBefore : undefined);
      const evaluation = call.lap();

      provenance = new Provenance(engine, { workers: threads });
      if (isWorthWorkers(engine, call.pool, options)) {
        provenance.warm();
        warmSolver(call.pool);
      }
      call.watch(engine, "update");
      const given = {
        stamps,
        update: loaded.text && { text: loaded.text, changes: update.listed },
        amended: new Amended(engine.store),
      };
      const before = { ...basis, provenance, given, listed: update.listed };
      const subject = await applyUpdate(before, update.changes, numbering);

      const { numbering: after } = subject.states;
      const shift = after && options.onWarning && shiftWarning(after, scope.asked ?? outputsOf(engine.program));
      if (shift) call.warn([shift]);
      return new Problem(subject, hasUpdate, snapshot, { load, evaluate: evaluation, update: call.lap() });
    } catch (error) {
      await snapshot?.close();
      await provenance?.close();
      throw error;
    }
  });
}

/** Throws what opening would for a mistake in the programs or in `only`, and reads no facts. */
export function checkQuestion(options: ProblemOptions): void {
  const { program } = readPrograms({ ...options, onWarning: undefined }, options.newProgram);
  askedBy(program, createStore(program), options);
}

/** Reads the programs, and gives an engine the facts before the update. */
async function read(
  given: ProblemOptions,
  snapshot: SnapshotArrays | undefined,
  call: Call,
): Promise<Omit<Basis, "provenance" | "given"> & { loaded: Loaded; stamps: Stamps }> {
  const stamping = new Stamping(new Map(), given.originals?.since);
  const options = withProgramText(given);
  const versions = readVersions(options, options.newProgram);
  const written = programsOf(versions, options);
  const sources = sourcesOf(written.program, options);
  const spare = spareInputs(written, snapshot?.file);
  const scope = await scopeOf(written, spare, sources, options, call);
  const { programs, numbered, needed } = scope;
  const { program } = numbered ?? programs;
  // The snapshot brings the symbols.
  const engine = startEngine(program, needed, options, { store: snapshot && emptyStore(program) });

  const [old, current] = (["before", "after"] as const).map((side) => programAt(program, programs, () => side));
  const text = options.update === undefined ? undefined : updateText(options.update, engine.store, options.encoding);
  // A mistake in the update is told before the facts are read. Its symbols must not be numbered yet, hence another store.
  if (text) checkUpdate(current, createStore(program), text.text, text.file);

  const inputs = chooseInputs(engine, programs, spare, sources, text ? relationsNamedIn(program, text.text) : []);
  const basis = { engine, programs, scope, versions, inputs, options: given };
  const stamps = stamping.of(basis);
  const unchanged = snapshot && (await startFromSnapshot(snapshot, engine, programs, inputs, options, call));
  if (snapshot === undefined) {
    const relations = inputs.relations.filter((id) => old.relations[id].inputs.length > 0);
    const reading = { program: old, relations, optional: inputs.optional, ord: options.ord };
    await readFacts(engine, factsOf(program, sources.before), reading, call);
  }
  return { ...basis, stamps, loaded: { inputs, text, unchanged, keepsOrder: numbered !== undefined } };
}

/** The update leaves the other cores idle, so that is when workers can get ready for a question on a large store. */
function isWorthWorkers(engine: Engine, pool: Pool, { only }: ProblemOptions): boolean {
  const mayBeAsked = only === undefined || only.intent !== undefined;
  return mayBeAsked && pool.threads > 1 && (pool.isStarted || engine.watch.tuples() > LEAST_TUPLES_FOR_WORKERS);
}
