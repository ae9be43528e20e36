/**
 * Rows, symbols and records keep their ids for as long as their store lives. So those that no state has are reclaimed by
 * copying the facts to a new store, and evaluating it. That is done once the updates since have cost several times as much.
 */

import type { RelationId } from "@backout/datalog/model";
import { createStore, type Engine } from "@backout/evaluator";
import { headersOf } from "@backout/facts";
import { inputsOf, noteInput } from "@backout/facts/files";
import { Copier, type NewOrder, type Orders, type PlainNumbering, rulesWithOrd } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { Provenance } from "@backout/provenance";
import { State, type Store } from "@backout/store";
import type { Call } from "../call.js";
import { startEngine, storeSharing } from "../open/engine.js";
import { evaluate } from "../open/evaluate.js";
import { applyUpdate } from "../open/update.js";
import type { Subject } from "../subject.js";
import { Amended } from "./amended.js";

/** Less than this is never worth a new engine. */
const LEAST_DEAD_ROWS = 16_384;
const LEAST_DEAD_BYTES = 1 << 20;
/** What an update costs beside its rows, in the watch's work. */
const WORK_OF_A_STEP = 500;
/** Ranks can creep up by a step for each round, which is 50 of this work, and must stay in an int32. */
const MOST_WORK = 2 ** 30;

/** Tells when a store has enough to reclaim. Only counts decide. */
export class Waste {
  private work = 0;
  private readonly rows: number;
  private readonly bytes: number;
  /** Of those rows. A fresh store has dead ones too, such as the subsumed. */
  private live: number | undefined;
  private readonly isForced = process.env.BACKOUT_RECLAIM === "always";

  constructor({ store }: Engine) {
    this.rows = rowsIn(store);
    this.bytes = bytesOfValues(store);
  }

  spend(work: number): void {
    this.work += work + WORK_OF_A_STEP;
  }

  /** To call before each step, the first too. */
  isDue(engine: Engine, live: number, deadRows: number): boolean {
    this.live ??= live;
    if (this.isForced) return true;
    const dead = deadRows - (this.rows - this.live) - LEAST_DEAD_ROWS;
    // Which values are dead is not known. But there are then more bytes of them for each live row than there were.
    const expected = this.bytes * Math.max(1, live / (this.live + 1));
    const deadBytes = bytesOfValues(engine.store) - expected - LEAST_DEAD_BYTES;
    if (dead > live || deadBytes > expected + 16 * live) return true;
    const isWorth = dead > live / 8 || deadBytes > expected / 8 + 2 * live || this.work > MOST_WORK;
    return isWorth && this.work > 4 * engine.evaluationWork;
  }
}

export function rowsIn({ relations }: Store): number {
  return relations.reduce((sum, { size }) => sum + size, 0);
}

function bytesOfValues({ symbols, records, words }: Store): number {
  const bytesOf = ({ starts, size }: Pick<typeof symbols, "starts" | "size">): number =>
    (starts[size] >>> 0) + 20 * size;
  return bytesOf(symbols) + bytesOf(records) + (words ? bytesOf(words) : 0);
}

/** The same problem on a new store. The old one is only read. */
export async function reclaimed(old: Subject, maxMemory: number, call: Call): Promise<Subject> {
  const { scope, options, states, given } = old;
  const { program, store: oldStore } = old.engine;
  // There, a value's id is its number, which must stay.
  const keepsValues = options.ord === "stable" && rulesWithOrd(program).length > 0;
  const store = keepsValues ? storeSharing(program, oldStore) : createStore(program);
  const engine = startEngine(program, scope.needed, { ...options, maxTuples: undefined, maxMemory }, { store });
  const copier = keepsValues ? undefined : new Copier(old.engine, store);
  const copy = (id: RelationId, values: ArrayLike<number>): number[] =>
    copier?.tuple(program.relations[id].attributes, values) ?? Array.from(values);
  const copyAll = <Own extends Change>(changes: readonly Own[]): Own[] =>
    changes.map((it) => ({ ...it, values: copy(it.relation, it.values) }));

  call.watch(engine, "load");
  const holders = [...old.inputs.relations, ...program.relations.keys()].map((id) => program.relations[id].factsIn);
  for (const id of new Set([...holders, old.programs.guard].filter((it) => it !== undefined))) {
    headersOf(store, id).push(...headersOf(oldStore, id));
    for (const row of oldStore.relations[id].rows(State.before)) {
      store.relations[id].add(copy(id, oldStore.relations[id].tuple(row)));
      if (engine.watch.tick(1)) await engine.watch.pause();
    }
  }
  for (const path of inputsOf(oldStore)) noteInput(store, path);
  const changes = copyAll(states.changes);
  const copyOrder = (order: NewOrder): NewOrder =>
    new Map(
      Array.from(order, ([id, files]) => {
        const copyRow = (row: number): number =>
          store.relations[id].add(copy(id, oldStore.relations[id].tuple(row)), 0);
        return [id, files.map(({ rows, columns }) => ({ rows: rows.map(copyRow), columns }))];
      }),
    );
  const orders = (): Orders => {
    const { before, after, isWritten } = (states.numbering as PlainNumbering).mixes.orders;
    return { before: copyOrder(before), after: copyOrder(after), isWritten };
  };

  call.watch(engine, "evaluate");
  const numbering = await evaluate(engine, scope, { changes, orders }, options);
  call.watch(engine, "update");
  const before = { ...old, engine, listed: copyAll(old.listed) };
  const subject = await applyUpdate(before, changes, numbering, old.changes);
  engine.watch.limits = { ...engine.watch.limits, maxTuples: options.maxTuples, maxMemory: options.maxMemory };
  return {
    ...subject,
    provenance: new Provenance(engine, { workers: options.threads }),
    given: {
      stamps: given.stamps,
      update: given.update && { ...given.update, changes: copyAll(given.update.changes) },
      amended: new Amended(store, copyAll(given.amended.list())),
    },
  };
}
