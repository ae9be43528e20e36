import { signatureOf } from "@backout/datalog/internal";
import type { Programs, RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { headersOf } from "@backout/facts";
import { type ArrayId, type ImageWriter, layoutId } from "@backout/store/image";
import { digestProgram } from "../digest/program.js";
import type { Contents, StoredInput } from "../header.js";

/** What a snapshot says of an evaluated engine. `calls` are by functor. Its arrays go to `writer`. */
export function stateOf(
  engine: Engine,
  programs: Programs,
  inputs: ReadonlyMap<RelationId, StoredInput["files"]>,
  calls: readonly (Int32Array | undefined)[],
  writer: ImageWriter,
): Omit<Contents, "key" | "source"> {
  const { program, store } = engine;
  const { whole, strata, rules, functors } = digestProgram(programs);
  const { programFacts, counters, origins, work, checked } = engine.save();
  const derived = program.strata.flatMap(({ relations, rules }) =>
    rules.length > 0 && engine.evaluates(relations[0]) && !store.views.has(relations[0]) ? relations : [],
  );
  const originsByHead = new Map(derived.map((id): [RelationId, Record<string, ArrayId>] => [id, {}]));
  for (const [rule, words] of origins) {
    const known = originsByHead.get(program.rules[rule].head.relation);
    if (known) known[rules[rule]] = writer.array(words);
  }
  return {
    lowered: programs.magic ? digestProgram({ ...programs, program: programs.magic.plain }).whole : whole,
    layout: layoutId(),
    symbols: writer.strings(store.symbols),
    records: writer.strings(store.records),
    ...(store.words && { words: writer.strings(store.words) }),
    inputs: Array.from(inputs, ([id, files]) => {
      const { name, attributes, factsIn = id } = program.relations[id];
      return {
        name,
        signature: signatureOf(program, attributes),
        files,
        headers: headersOf(store, factsIn),
        image: writer.relation(store.relations[factsIn]),
      };
    }),
    derived: derived.map((id) => ({
      name: program.relations[id].name,
      digest: strata[id],
      programFacts: programFacts.get(id) ?? 0,
      work: work?.get(id),
      origins: originsByHead.get(id),
      image: writer.relation(store.relations[id]),
    })),
    counters,
    ...(checked && { checked }),
    calls: Object.fromEntries(calls.flatMap((own, id) => (own ? [[functors[id], writer.array(own)]] : []))),
  };
}
