import type { Diagnostic, Program } from "@backout/datalog/model";
import { BATCH, PRESENT, type Store } from "@backout/store";
import { noteInput } from "../input-paths.js";
import { type Header, headersOf } from "./header.js";
import { type ReadOptions, readSources } from "./read-sources.js";
import { type Source, sourcesOf } from "./source.js";

/** Reads each input's facts into its `factsIn` relation. Symbols get their ids in file order, whatever the threads. */
export async function loadFacts(
  program: Program,
  store: Store,
  directory: string,
  options: ReadOptions = {},
): Promise<{ warnings: Diagnostic[] }> {
  const warnings: Diagnostic[] = [];
  const sources = sourcesOf(program, directory, options, warnings);
  for (const { path } of sources) if (path !== undefined) noteInput(store, path);
  const rows = new Int32Array(BATCH);
  const onHeader = ({ holder }: Source, header: Header): void => void headersOf(store, holder).push(header);
  await readSources({ program, store }, sources, { ...options, onHeader }, warnings, ({ holder }) => (batch, count) => {
    const relation = store.relations[holder];
    relation.addAll(batch, count, rows, PRESENT);
    // A row that was there before keeps its state, which may have been none.
    for (let i = 0; i < count; i++) relation.state[rows[i]] |= PRESENT;
  });
  return { warnings };
}
