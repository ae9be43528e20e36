/** A folder of expected outputs, as a part of the intended output. */
import { type Diagnostic, InputError, type RelationId, versionsOf } from "@backout/datalog/model";
import { type ExpectedFile, expectedFiles, expectedRows } from "@backout/facts";
import type { Demand } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import { requireEvaluated, type Subject } from "./subject.js";

interface Reading {
  readonly relation: RelationId;
  readonly rows: Int32Array;
  readonly warnings: readonly Diagnostic[];
}

/** That each relation with a file in the folder equals it. */
export async function expectedDemands(subject: Subject, folder: string): Promise<Demand[]> {
  const { engine, options } = subject;
  const { program, store } = engine;
  const { files, warnings } = expectedFiles(program, folder);
  const demands: Demand[][] = [];
  for (const file of files) {
    const versions = versionsOf(program, file.relation);
    for (const relation of versions) requireEvaluated(subject, { relation });
    const reading = await readingOf(subject, file, versions);
    warnings.push(...reading.warnings);
    for (const id of versions) demands.push(equalTo(store, id, id === reading.relation ? reading.rows : []));
  }
  for (const warning of warnings) options.onWarning?.(warning);
  return demands.flat();
}

/**
 * Where the update changes a signature, the file is of the relation that it fits. If it fits both, it is the new one's, unless the old
 * one has more of its tuples.
 */
async function readingOf(
  { engine, options }: Subject,
  file: ExpectedFile,
  versions: readonly RelationId[],
): Promise<Reading> {
  const { encoding, threads } = options;
  const [readings, refusals] = [[] as Reading[], [] as InputError[]];
  for (const relation of versions) {
    try {
      readings.push({ relation, ...(await expectedRows(engine, file, relation, { encoding, threads })) });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refusals.push(error);
    }
  }
  if (readings.length === 0) throw refusals[0];
  const held = ({ relation, rows }: Reading): number =>
    rows.filter((row) => engine.store.relations[relation].state[row] & (State.before | State.after)).length;
  const best = readings.reduce((most, next) => (held(next) > held(most) ? next : most));
  // A doubtful line is as it should be if the relation has its tuple.
  return held(best) === best.rows.length ? { ...best, warnings: [] } : best;
}

/** As what differs from the state before, which is usually nothing: then these are the demands of `noNew` and `noLost`. */
function equalTo(store: Store, relation: RelationId, rows: Iterable<number>): Demand[] {
  const before = store.rows(relation, State.before);
  const { size, state } = store.relations[relation];
  const isExpected = new Uint8Array(size);
  const more: number[] = [];
  for (const row of rows) {
    if (isExpected[row] === 0 && (state[row] & State.before) === 0) more.push(row);
    isExpected[row] = 1;
  }
  const fewer = Array.from(before.filter((row) => isExpected[row] === 0));
  return [
    { kind: "before", relation, holds: false, except: more },
    ...fewer.map((row): Demand => ({ kind: "row", relation, holds: false, row })),
    { kind: "before", relation, holds: true, except: fewer },
    ...more.map((row): Demand => ({ kind: "row", relation, holds: true, row })),
  ];
}
