import type { Diagnostic, Program } from "@backout/datalog/model";
import { BATCH, PRESENT, type Store } from "@backout/store";
import { noteInput } from "../input-paths.js";
import { type Header, headersOf } from "./header.js";
import { type ReadOptions, readSources } from "./read-sources.js";
import { type Source, sourcesOf } from "./source.js";

const LEAST_TELLING_SHARE = 1 / 16;
/** The first lines of a sorted file of numbers are its shortest. */
const CAUTION = 0.9;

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
  let first = 0;
  // A table that grows enters all its rows again, so it grows at once to what the rest of the file seems to need.
  const onShare = ({ holder }: Source, share: number): void => {
    const relation = store.relations[holder];
    if (share > LEAST_TELLING_SHARE) relation.reserve(first + Math.floor((CAUTION * (relation.size - first)) / share));
  };
  await readSources({ program, store }, sources, { ...options, onHeader, onShare }, warnings, ({ holder }) => {
    const relation = store.relations[holder];
    first = relation.size;
    return (batch, count) => {
      relation.addAll(batch, count, rows, PRESENT);
      // A row that was there before keeps its state, which may have been none.
      for (let i = 0; i < count; i++) relation.state[rows[i]] |= PRESENT;
    };
  });
  return { warnings };
}
