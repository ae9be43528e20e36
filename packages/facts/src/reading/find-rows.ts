import { InputError, type Program } from "@backout/datalog/model";
import type { Tuple } from "@backout/protocol";
import { BATCH, Relation, type Store } from "@backout/store";
import { type ReadOptions, readSources } from "./read-sources.js";
import { sourcesOfInput } from "./source.js";

/** Where something is written. Lines count from 1, and a row of a database has none. */
export interface Place {
  readonly file: string;
  readonly line?: number;
  readonly column?: number;
  /** Only where it goes on past `line`. */
  readonly endLine?: number;
}

/**
 * For each fact, all the places at which a folder's files have it. A load keeps no lines, so the files of these relations are
 * read once more. What cannot be read twice, or can no longer be read, has no places.
 */
export async function findRows(
  program: Program,
  store: Store,
  directory: string,
  facts: readonly Tuple[],
  options: ReadOptions,
): Promise<Place[][]> {
  const sought = new Map<number, { rows: Relation; places: Place[][] }>();
  const found = facts.map(({ relation, values }) => {
    const own = sought.get(relation) ?? { rows: new Relation(values.length), places: [] };
    sought.set(relation, own);
    const row = own.rows.add(values);
    own.places[row] ??= [];
    return own.places[row];
  });
  const matches = new Int32Array(BATCH);
  for (const [id, { factsIn }] of program.relations.entries()) {
    const own = factsIn === undefined ? undefined : sought.get(factsIn);
    if (own === undefined) continue;
    try {
      const sources = sourcesOfInput(program, directory, id);
      const files = sources.filter(({ stats }) => stats?.isFile());
      await readSources({ program, store }, files, options, [], ({ file }) => (batch, count, lines) => {
        own.rows.findAll(batch, count, matches);
        for (let at = 0; at < count; at++)
          if (matches[at] >= 0) own.places[matches[at]].push(placeOf(file, lines[2 * at], lines[2 * at + 1]));
      });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  }
  return found;
}

function placeOf(file: string, line: number, endLine: number): Place {
  return { file, ...(line > 0 && { line }), ...(endLine > line && { endLine }) };
}
