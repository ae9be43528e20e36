import { createStore, type Engine } from "@backout/evaluator";
import { headersOf } from "@backout/facts";
import { ImageReader, layoutId, refillsOf } from "@backout/store/image";
import type { SnapshotArrays } from "./arrays.js";
import type { Match } from "./match.js";

/** Puts what matches of a snapshot into an engine whose store is empty, its symbols too. Gives the calls, by functor. */
export function restore(
  arrays: SnapshotArrays,
  { inputs, derived, counters, origins, calls }: Match,
  engine: Engine,
): Map<number, Int32Array> {
  const { program, store } = engine;
  const { layout, symbols, records, words, checked } = arrays.file.header;
  const relations = [
    ...Array.from(inputs, ([id, { image }]) => ({ id: program.relations[id].factsIn ?? id, image })),
    ...Array.from(derived, ([id, { image }]) => ({ id, image })),
  ];
  const usesCache = layout === layoutId();
  const reader = new ImageReader(arrays.take, usesCache);
  // First what is needed at once. An update then asks for the strata from the lowest, so the workers start at the top.
  arrays.expect(
    new Set([
      ...[symbols, records, ...(words ? [words] : [])].flatMap((image) => reader.arraysOf(image)),
      ...relations.map(({ image }) => image.states),
      ...origins.values(),
      ...calls.values(),
      ...relations.toReversed().flatMap(({ image }) => reader.arraysOf(image)),
    ]),
    usesCache ? relations.flatMap(({ image }) => refillsOf(image.cache.handle)) : [],
  );

  reader.restoreStrings(symbols, store.symbols);
  reader.restoreStrings(records, store.records);
  if (words && store.words) reader.restoreStrings(words, store.words);
  for (const { id, image } of relations) store.relations[id] = reader.restoreRelation(image);
  for (const [id, { headers = [] }] of inputs) headersOf(store, program.relations[id].factsIn ?? id).push(...headers);
  // A new program may have symbols that the snapshot lacks, and a worker cannot number them.
  const own = createStore(program).symbols;
  for (let id = 0; id < own.size; id++) store.symbols.intern(own.text(id));
  engine.adopt({
    programFacts: new Map(Array.from(derived, ([id, { programFacts }]) => [id, programFacts])),
    counters,
    checked,
    work: new Map(Array.from(derived).flatMap(([id, { work }]) => (typeof work === "number" ? [[id, work]] : []))),
    origins: new Map(Array.from(origins, ([rule, array]) => [rule, reader.ints(array)])),
  });
  return new Map(Array.from(calls, ([functor, array]) => [functor, reader.ints(array)]));
}
