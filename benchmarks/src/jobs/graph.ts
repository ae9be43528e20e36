import { readProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";
import { loadFacts } from "@backout/facts";
import { relationNamed } from "@backout/facts/values";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import type { Results } from "../measurements.js";
import { SYNTHETIC_ANALYSIS } from "../paths.js";
import { median } from "../statistics.js";

/** Few roots, so that the frontier grows and shrinks as in a question. With all tuples as roots it would be one step. */
const ROWS_PER_ROOT = 200;

/** Builds one derivation graph with no worker, one and two, by turns: on new workers, and again on the same. */
export async function timeGraph(facts: string, repeats: number): Promise<Results["graph"]> {
  const { program } = readProgram(SYNTHETIC_ANALYSIS);
  const engine = new Engine(program, createStore(program));
  await loadFacts(program, engine.store, facts);
  await engine.evaluate();
  const relation = relationNamed(program, "VarPointsTo");
  const rows = engine.store.relations[relation].rows(State.current).filter((row) => row % ROWS_PER_ROOT === 0);
  const roots = Array.from(rows, (row) => ({ relation, row }));

  // The first build makes the indexes, which would count against whichever came first.
  const { nodeRow, edgeRule } = await new Provenance(engine, { workers: 0 }).allProofs(roots);
  const [nodes, edges] = [nodeRow.length, edgeRule.length];
  const build = async (provenance: Provenance): Promise<number> => {
    const start = performance.now();
    const { length } = (await provenance.allProofs(roots)).edgeRule;
    if (length !== edges) throw new Error(`MISMATCH: a build found ${length} of ${edges} edges`);
    return (performance.now() - start) / 1000;
  };
  const [first, again] = [0, 1].map((): number[][] => [[], [], []]);
  for (let repeat = 0; repeat < repeats; repeat++) {
    for (const workers of first.keys()) {
      const provenance = new Provenance(engine, { workers });
      first[workers].push(await build(provenance));
      again[workers].push(await build(provenance));
      await provenance.close();
    }
  }
  return { nodes, edges, seconds: first.map(median), secondsAgain: again.map(median) };
}
