import { type Programs, programAt, versionsOf } from "@backout/datalog/internal";
import { InputError, type Program, type RelationId } from "@backout/datalog/model";
import { createStore, type Engine } from "@backout/evaluator";
import { emptyStore, outputsOf, usesAutoinc } from "@backout/evaluator/internal";
import { parseTuple, relationNamed, relationsNamedIn } from "@backout/facts";
import { checkUpdate } from "@backout/facts/internal";
import { bindFunctors } from "@backout/functors/internal";
import { FIRST_KEY, Mixes, numberBefore, type PlainNumbering, programToNumber } from "@backout/ord/internal";
import type { Change, Side } from "@backout/protocol";
import type { SnapshotArrays } from "@backout/snapshot/internal";
import type { Store } from "@backout/store";
import type { Call } from "../call.js";
import { demandsOf } from "../intent.js";
import { type Asked, restricted, seedsCovering, wholly } from "../magic/restriction.js";
import type { ProblemOptions } from "../options.js";
import { withProgramText } from "../source-text.js";
import { readingsOf } from "../versions.js";
import { startFromSnapshot } from "./from-snapshot.js";
import { factsOf, inputsToRead, readFacts, startEngine } from "./inputs.js";
import { provisionally } from "./provisional.js";
import { readPrograms } from "./sources.js";
import { readableRelations, relationsWithout, spareInputs, unsavedInputs } from "./spare-inputs.js";
import { findUpdate, type Inputs, type Listed, updateText } from "./update.js";

/** An engine in the state before an update. */
export interface Opened {
  readonly engine: Engine;
  readonly programs: Programs;
  readonly changes: readonly Change[];
  readonly listed: Listed;
  readonly inputs: Inputs;
  /** Where `ord` is evaluated, unless it is to be stable. */
  readonly numbering: PlainNumbering | undefined;
  /** The relations that `only` names. */
  readonly asked: readonly RelationId[] | undefined;
  /** The inputs whose facts the store lacks, at each end of the update. */
  readonly unread: Readonly<Record<Side, ReadonlySet<RelationId>>>;
  readonly seconds: { readonly load: number; readonly evaluate: number };
}

/** The engine reads from `snapshot` for as long as it is used. */
export async function open(given: ProblemOptions, snapshot: SnapshotArrays | undefined, call: Call): Promise<Opened> {
  const options = withProgramText(given);
  const { update, newFacts, encoding } = options;
  const written = readPrograms(options, options.newProgram);
  checkCombination(written.program, options);
  const questions = askedBy(written.program, createStore(written.program), options);
  const asked = questions && [...new Set(questions.map(({ relation }) => relation))];
  const spare = spareInputs(written);
  const unsaved = snapshot === undefined ? [] : unsavedInputs(written.program, spare, snapshot.file);
  const needed = asked ?? (await readableRelations(written.program, spare, unsaved, options));
  const counting = snapshot === undefined ? [] : countingRelations(written.program, unsaved);
  const programs = restricted(written, options, questions && (() => [...questions, ...wholly(counting)]));
  const numbered = options.ord === "stable" ? undefined : programToNumber(programs, needed);
  const { program } = numbered ?? programs;
  // The snapshot brings the symbols.
  const store = snapshot && emptyStore(program);
  const engine = startEngine(program, needed && [...needed, ...counting], options, { store });
  const text = update === undefined ? undefined : updateText(update, engine.store, encoding);
  // A mistake in the update is told before the facts are read. Its symbols must not be numbered yet, hence another store.
  const [old, current] = (["before", "after"] as const).map((side) => programAt(program, programs, () => side));
  if (text) checkUpdate(current, createStore(program), text.text, text.file);

  // A group is undone whole, so a change counts even where no question depends on it, if a plain run would read it.
  const named = new Set(text ? relationsNamedIn(program, text.text) : []);
  const isCompared = (id: RelationId): boolean =>
    newFacts !== undefined && !(typeof newFacts === "string" ? spare : unsaved).includes(id);
  const relations = inputsToRead(engine, (id) => named.has(id) || isCompared(id));
  // A new input needs no file among the old facts, if the update or the new facts give it its own.
  const givenLater = programs.inputsOnlyAfter.filter((id) => newFacts !== undefined || named.has(id));
  const optional = new Set([...relations.filter((id) => !engine.evaluates(id)), ...givenLater]);
  const ofOldProgram = relations.filter((id) => old.relations[id].inputs.length > 0);
  let unchanged: ReadonlySet<RelationId> | undefined;
  if (snapshot === undefined) await readFacts(engine, ofOldProgram, optional, options, call, true, old);
  else unchanged = await startFromSnapshot(snapshot, engine, programs, { relations, optional }, options, call);
  const inputs = { relations, optional, unchanged, keepsOrder: numbered !== undefined };
  const { changes, listed, newOrder } = await findUpdate(engine, programs, inputs, text, options, call);
  if (numbered) engine.store.relations[numbered.relation].add([FIRST_KEY]);
  // Seeds wait where a snapshot has strata without them, and where their symbols would take numbers that `ord` shows.
  const isSeededLate = snapshot !== undefined || options.ord === "stable";
  if (!isSeededLate)
    for (const { relation, values } of seedsOf(engine, programs, options)) engine.store.relations[relation].add(values);
  const load = call.lap();

  call.watch(engine, "evaluate");
  const numbering = await provisionally(engine, numbered?.relation, async () => {
    await engine.evaluate();
    if (isSeededLate && programs.magic) await engine.update(seedsOf(engine, programs, options));
    if (numbered === undefined) return undefined;
    const mixes = new Mixes(engine, programs, changes, newOrder(), update !== undefined);
    return numberBefore(engine, numbered, programs, mixes, (plain, store) => bindFunctors(plain, store, options));
  });
  const isPartial = snapshot === undefined && typeof factsOf(program, options) === "string";
  const skipped = inputsToRead(engine, () => true).filter((id) => !relations.includes(id));
  const before = new Set(isPartial ? skipped : unsaved);
  const unread = { before, after: typeof newFacts === "string" ? new Set(skipped) : before };
  return {
    engine,
    programs,
    changes,
    listed,
    inputs,
    numbering,
    asked,
    unread,
    seconds: { load, evaluate: call.lap() },
  };
}

/** Throws what opening would for a mistake in the programs or in `only`, and reads no facts. */
export function checkQuestion(options: ProblemOptions): void {
  const { program } = readPrograms({ ...options, onWarning: undefined }, options.newProgram);
  askedBy(program, createStore(program), options);
}

/** A snapshot's `autoinc` counted through all strata that use it, so an update must too. */
function countingRelations(program: Program, unsaved: readonly RelationId[]): RelationId[] {
  const saved = relationsWithout(program, unsaved);
  return program.rules
    .filter(usesAutoinc)
    .map(({ head }) => head.relation)
    .filter((id) => saved?.includes(id) ?? true);
}

function checkCombination(program: Program, options: ProblemOptions): void {
  if (options.update !== undefined && options.newFacts !== undefined) {
    throw new InputError({ message: "both an update and the facts after it were given", mend: "Give one of the two." });
  }
  if (typeof options.newFacts === "string" && typeof factsOf(program, options) !== "string") {
    throw new InputError({
      message: "a folder of new facts cannot be compared with facts from memory",
      mend: "Give both as folders, or both from memory.",
    });
  }
}

function askedBy(program: Program, store: Store, { only, encoding }: ProblemOptions): Asked[] | undefined {
  if (only === undefined) return undefined;
  const named = (only.relations ?? []).map(
    (text): Asked =>
      text.includes("(")
        ? parseTuple(program, store, text, { wildcards: true })
        : { relation: relationNamed(program, text) },
  );
  const intended = demandsOf(program, store, only.intent ?? {}, encoding);
  return [...named, ...intended, ...wholly(only.outputs ? outputsOf(program) : [])].flatMap(
    ({ relation, values, shapes }: Asked) =>
      values ? readingsOf(program, store, { relation, values, shapes }) : wholly(versionsOf(program, relation)),
  );
}

function seedsOf({ store }: Engine, { magic }: Programs, options: ProblemOptions): Change[] {
  if (magic === undefined) return [];
  return (askedBy(magic.plain, store, options) ?? []).flatMap((asked) => seedsCovering(magic, asked).slice(0, 1));
}
