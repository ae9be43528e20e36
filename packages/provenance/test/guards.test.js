import { parseProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";
import { Kernel } from "@backout/evaluator/joins";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import { randomSource, seeds } from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";

const { program } =
  parseProgram(`.decl new, move(x: number, y: number) .decl load, store(x: number, y: number, f: number)
  .input new, move, load, store
  .decl points(x: number, o: number) .decl field(h: number, f: number, o: number)
  points(x, o) :- new(x, o).
  points(x, o) :- move(x, y), points(y, o).
  points(x, o) :- load(x, b, f), points(b, h), field(h, f, o).
  field(h, f, o) :- store(b, y, f), points(b, h), points(y, o).`);
const FACTS = { new: [25, 80, 25], move: [70, 80, 80], load: [20, 80, 80, 2], store: [20, 80, 80, 2] };

/** Each edge as its head, its rule and its premises. */
async function derivations(seed, mostPassing) {
  const [random, store] = [randomSource(seed), createStore(program)];
  for (const [name, [count, ...limits]] of Object.entries(FACTS))
    for (let at = 0; at < count; at++)
      store.insert(
        name,
        limits.map((limit) => random.below(limit)),
      );
  const engine = new Engine(program, store);
  await engine.evaluate();
  engine.machine.thresholds = { ...engine.machine.thresholds, leastVisits: 1, mostPassing };
  const relation = store.idOf("points");
  const roots = Array.from(store.relations[relation].rows(State.current), (row) => ({ relation, row }));
  const graph = await new Provenance(engine, { workers: 0 }).allProofs(roots);
  const { nodeRelation, nodeRow, edgeStart, edgeRule, premiseStart, premises } = graph;
  const nameOf = (node) => `${nodeRelation[node]}:${nodeRow[node]}`;
  const edges = [];
  for (const node of nodeRow.keys()) {
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
      const body = Array.from(premises.subarray(premiseStart[edge], premiseStart[edge + 1]), (it) => nameOf(it >> 1));
      edges.push(`${nameOf(node)} ${edgeRule[edge]} ${body.sort()}`);
    }
  }
  return edges.sort();
}

test("guards leave a derivation graph as it is", async () => {
  const runs = vi.spyOn(Kernel.prototype, "run");
  onTestFinished(() => vi.restoreAllMocks());
  for (const seed of seeds(10))
    expect(await derivations(seed, Number.POSITIVE_INFINITY), `seed ${seed}`).toEqual(await derivations(seed, 0));
  expect(runs.mock.contexts.some(({ guards }) => guards.some(Boolean))).toBe(true);
});
