import { outputsOf, type Program, type RelationId, strataBehind, type TypeId } from "@backout/datalog/model";
import { Engine, type Functor } from "@backout/evaluator";
import { emptyStore, Profile } from "@backout/evaluator/internal";
import { symbolsOf } from "@backout/evaluator/rules";
import { PRESENT, State, type StateBits, type Store } from "@backout/store";
import { Copier, copySymbol } from "./copier.js";
import { columnsToRead, fieldTypes, inputsOf, type LoadedInput } from "./first-sight.js";
import { listRows } from "./layout.js";
import type { PlainInput } from "./mixes.js";
import { rulesWithOrd, SYMBOL } from "./terms.js";

/** Binds the user's functions to a program and its store. */
export type FunctorsFor = (program: Program, store: Store) => Functor[];

/**
 * The numbers that a plain run gives to each of `types`, by the engine's ids, or -1. What rules build is numbered in the
 * order of derivation, which nothing but the run itself can tell.
 */
export async function numbersOfPlainRun(
  engine: Engine,
  plain: PlainInput,
  types: readonly TypeId[],
  functors: FunctorsFor,
): Promise<Int32Array[]> {
  return numbersIn((await plainRun(engine, plain, functors)).store, engine, types);
}

/** Whether the run that tells the numbers derives all that the engine does, and lists these relations. */
export function runsAll(engine: Engine, { program }: PlainInput, relations: readonly RelationId[]): boolean {
  const numbered = numberedIn(engine, program);
  const strata = strataBehind(program, [...upToLast(program, numbered), ...numbered]);
  const run = new Set(strata.flatMap((index) => program.strata[index].relations));
  return (
    program.relations.every((_, id) => run.has(id) || !engine.evaluates(id)) &&
    relations.every((id) => program.relations[id].classes === undefined)
  );
}

/** Has `read` look at these relations of a plain run, in the engine's store. The engine's program must have that run's relations. */
export async function readPlainRun<Result>(
  engine: Engine,
  plain: PlainInput,
  functors: FunctorsFor,
  relations: readonly RelationId[],
  read: (state: StateBits) => Result,
): Promise<Result> {
  const run = await plainRun(engine, plain, functors);
  const copier = new Copier(run, engine.store);
  try {
    for (const id of relations) {
      const { attributes } = plain.program.relations[id];
      const [from, to] = [run.store.relations[id], engine.store.relations[id]];
      copier.copyRows(attributes, [from, to], from.rows(State.current), [...attributes.keys()], State.queued);
    }
    return read(State.queued);
  } finally {
    for (const id of relations) engine.store.relations[id].clearState(State.queued);
  }
}

/** On a store of its own, up to the last stratum with an `ord` that the engine needs. */
async function plainRun(engine: Engine, plain: PlainInput, functors: FunctorsFor): Promise<Engine> {
  const { program } = plain;
  const store = emptyStore(program, engine.store.words);
  for (const text of symbolsOf(plain.rules)) store.symbols.intern(text);
  const guard = program.relations.findIndex(({ name }) => name === "@rule");
  for (const change of plain.guards) store.relations[guard].add([change]);

  const numbered = numberedIn(engine, program);
  const inputs = inputsOf(engine, plain);
  const copier = new Copier(engine, store);
  let earlier: Engine | undefined;
  // What no output depends on is no part of a plain run, so it comes afterwards.
  for (const isBehindOutputs of [true, false]) {
    for (const input of inputs) if (input.isBehindOutputs === isBehindOutputs) copyFacts(engine, plain, input, copier);
    const relations = isBehindOutputs ? upToLast(program, numbered) : numbered;
    const run = new Engine(program, store, {
      relations,
      expectsUpdates: false,
      hasViews: true,
      threads: engine.machine.threads.count,
      functors: functors(program, store),
    });
    Object.assign(run.watch, { limits: engine.watch.limits, signal: engine.watch.signal });
    const { profile } = engine.machine;
    run.machine.profile = profile && new Profile(program, store, profile.costs);
    if (earlier) run.adopt(earlier.save());
    await run.evaluate();
    earlier = run;
  }
  return earlier as Engine;
}

/** The relations that the engine needs, and whose rules have an `ord`. */
function numberedIn(engine: Engine, program: Program): RelationId[] {
  const needed = new Set(engine.program.relations.filter((_, id) => engine.evaluates(id)).map(({ name }) => name));
  return rulesWithOrd(program)
    .map(({ head }) => head.relation)
    .filter((id) => needed.has(program.relations[id].name));
}

/** The relations that a plain run has evaluated by the time that it is done with these. */
function upToLast(program: Program, relations: readonly RelationId[]): RelationId[] {
  const strata = strataBehind(program, outputsOf(program)).map((index) => program.strata[index].relations);
  return strata.slice(0, strata.findLastIndex((own) => own.some((id) => relations.includes(id))) + 1).flat();
}

/** Enters the engine's facts into another store, which interns their values as it would from files. */
function copyFacts(engine: Engine, plain: PlainInput, { id, input }: LoadedInput, copier: Copier): void {
  const { attributes, factsIn = input } = engine.program.relations[input];
  const [from, to] = [
    engine.store.relations[factsIn],
    copier.store.relations[plain.program.relations[id].factsIn ?? id],
  ];
  for (const file of plain.filesOf(input)) {
    const columns = file.byId ? undefined : columnsToRead(attributes, file);
    copier.copyRows(attributes, [from, to], listRows(file), columns, PRESENT);
  }
}

/** A record does not know its type, and values of two types can share an id. So each is read as every type that fits. */
function numbersIn(run: Store, { program, store, watch }: Engine, types: readonly TypeId[]): Int32Array[] {
  const symbols = Int32Array.from({ length: run.symbols.size }, (_, id) => copySymbol(run.symbols, id, store.symbols));
  const ids = new Map<TypeId, Int32Array>([[SYMBOL, symbols]]);
  const within = new Set(types);
  for (const id of within) {
    const type = program.types[id];
    if (!("name" in type)) continue;
    ids.set(id, new Int32Array(run.records.size).fill(-1).fill(type.kind === "record" ? 0 : -1, 0, 1));
    for (const field of type.kind === "adt" ? type.branches.flatMap(({ fields }) => fields) : type.fields)
      within.add(field.type);
  }
  const compounds = [...ids].filter(([type]) => type !== SYMBOL);
  for (let record = 1; compounds.length > 0 && record < run.records.size; record++) {
    for (const [type, own] of compounds) {
      const fields = fieldTypes(program.types[type], run, record);
      const values = fields?.map((field, at) => {
        const bits = run.records.field(record, at);
        return field < SYMBOL ? bits : (ids.get(field)?.[bits] ?? -1);
      });
      if (values?.every((value, at) => value >= 0 || (fields as TypeId[])[at] < SYMBOL))
        own[record] = store.records.pack(values);
    }
    watch.tick(compounds.length);
  }
  return types.map((type) => {
    const numbers = new Int32Array((type === SYMBOL ? store.symbols : store.records).size).fill(-1);
    for (const [number, id] of (ids.get(type) as Int32Array).entries()) if (id >= 0) numbers[id] = number;
    return numbers;
  });
}
