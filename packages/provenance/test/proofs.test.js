import { parseProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";
import { Pool } from "@backout/pool";
import { listProofTrees, Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import { randomSource, seeds } from "@backout/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";

const { program } = parseProgram(`
  .decl edge(x: number, y: number) .input edge
  .decl path(x: number, y: number)
  path(x, y) :- edge(x, y).
  path(x, z) :- path(x, y), path(y, z).`);
const [EDGE, PATH] = ["edge", "path"].map((name) => program.relations.findIndex((relation) => relation.name === name));
const inserted = (edges) => edges.map((values) => ({ op: "insert", relation: EDGE, values }));

/** The engine after `added` was inserted into `edges`, with `State.before` as it was. */
async function engineOn(edges, added = [], source = program) {
  const store = createStore(source);
  for (const edge of edges) store.relations[EDGE].add(edge);
  const engine = new Engine(source, store);
  await engine.evaluate();
  for (const relation of store.relations) relation.copyState(State.current, State.before);
  await engine.update(inserted(added));
  return engine;
}

const pathIn = (engine, x, y) => ({ relation: PATH, row: engine.store.relations[PATH].find([x, y]) });

function show({ store }, graph, tree) {
  const [relation, row] = [graph.nodeRelation[tree.node], graph.nodeRow[tree.node]];
  const name = `${tree.negated ? "!" : ""}${relation === EDGE ? "e" : "p"}${store.relations[relation].tuple(row).join("")}`;
  return relation === EDGE
    ? name
    : `${name}(${tree.premises.map((premise) => show({ store }, graph, premise)).sort()})`;
}

/** Every proof of path(x, z) in which no tuple stands below itself. A path of `old` is left out, with its proof. */
function bruteForce(edges, nodes, old, x, z, above = []) {
  const name = `p${x}${z}`;
  if (old.has(name)) return [undefined];
  if (above.includes(name)) return [];
  const below = (from, to) => bruteForce(edges, nodes, old, from, to, [...above, name]);
  const direct = edges.some(([a, b]) => a === x && b === z) ? [`${name}(e${x}${z})`] : [];
  const joined = Array.from({ length: nodes }, (_, y) =>
    below(x, y).flatMap((left) => below(y, z).map((right) => `${name}(${[left, right].filter(Boolean).sort()})`)),
  );
  return [...direct, ...joined.flat()];
}

function closureOf(edges) {
  const paths = new Set(edges.map(([x, y]) => `p${x}${y}`));
  for (const path of paths) for (const [y, z] of edges) if (path[2] === `${y}`) paths.add(`p${path[1]}${z}`);
  return paths;
}

describe.each([0, 1, 2])("with %i workers", (workers) => {
  test("the listed proof trees are those of brute force, on graphs with cycles", async () => {
    const tasks = vi.spyOn(Pool.prototype, "run");
    onTestFinished(() => tasks.mockRestore());
    let listed = 0;
    for (const seed of seeds(workers === 0 ? 60 : 14)) {
      const random = randomSource(seed);
      const all = [0, 1, 2]
        .flatMap((x) => [0, 1, 2].map((y) => [x, y]))
        .filter(([x, y]) => y === (x + 1) % 3 || random.chance(0.15));
      const old = all.filter(() => seed % 2 === 0 && random.chance(0.4));
      const added = all.filter((edge) => !old.includes(edge));
      const engine = await engineOn(old, added);
      const provenance = new Provenance(engine, { workers, leastSharedRows: 1 });
      const known = closureOf(old);
      for (const [x, z] of [
        [0, 0],
        [0, 2],
        [2, 0],
      ].filter(([a, b]) => !known.has(`p${a}${b}`))) {
        const graph = await provenance.allProofs([pathIn(engine, x, z)], {
          against: State.before,
          changes: inserted(added),
        });
        const trees = Array.from(listProofTrees(graph, 0), (tree) => show(engine, graph, tree));
        expect(trees.sort(), `seed ${seed}`).toEqual(bruteForce(all, 3, known, x, z).sort());
        listed += trees.length;
      }
      await provenance.close();
    }
    expect(listed).toBeGreaterThan(50);
    expect(tasks.mock.calls.length > 0).toBe(workers > 0);
  });
});

test("a wide graph is the same for any number of workers, and has the edges of one that is built without", async () => {
  const random = randomSource(7);
  const edges = random.times(90, 90, () => [random.below(45), random.below(45)]);
  const graphBy = async (workers) => {
    const engine = await engineOn(edges);
    // Every loop that can be is guarded, so the workers need the filters.
    engine.machine.thresholds = { ...engine.machine.thresholds, leastVisits: 1, mostPassing: Number.POSITIVE_INFINITY };
    const provenance = new Provenance(engine, { workers, leastSharedRows: 1 });
    const rows = engine.store.relations[PATH].rows(State.current).filter((row) => row % 40 === 0);
    const graph = await provenance.allProofs(Array.from(rows, (row) => ({ relation: PATH, row })));
    await provenance.close();
    return graph;
  };
  const edgesOf = ({ nodeRelation, nodeRow, edgeStart, premiseStart, premises }) => {
    const name = (node) => `${nodeRelation[node]}:${nodeRow[node]}`;
    const body = (edge) =>
      Array.from(premises.subarray(premiseStart[edge], premiseStart[edge + 1]), (it) => name(it >> 1));
    return Array.from(nodeRow, (_, node) =>
      Array.from(
        { length: edgeStart[node + 1] - edgeStart[node] },
        (_, at) => `${name(node)} ${body(edgeStart[node] + at).sort()}`,
      ),
    )
      .flat()
      .sort();
  };
  const one = await graphBy(1);
  expect(one.nodeRow.length).toBeGreaterThan(800);
  expect(await graphBy(3)).toEqual(one);
  expect(edgesOf(await graphBy(0))).toEqual(edgesOf(one));
});

test("a slice is refused until the engine has the bounds of what it asks about", async () => {
  const engine = await engineOn([[0, 1]], [[1, 2]]);
  const [provenance, changes] = [new Provenance(engine, { workers: 0 }), inserted([[1, 2]])];
  const slice = () => provenance.slice([[pathIn(engine, 0, 2)]], changes);
  await expect(slice()).rejects.toThrow(/needs bounds/);
  await engine.bound(changes, [EDGE]);
  await expect(slice()).rejects.toThrow(/needs the bounds of path/);
  await engine.bound(changes, [PATH]);
  expect((await slice()).graph.inputs).toHaveLength(1);
});

test("one proof follows falling ranks, and has only what the update touched", async () => {
  const added = [
    [2, 3],
    [3, 0],
  ];
  const engine = await engineOn(
    [
      [0, 1],
      [1, 2],
    ],
    added,
  );
  const graph = await new Provenance(engine).oneProof([pathIn(engine, 1, 3)], {
    against: State.before,
    changes: inserted(added),
  });
  expect(Array.from(listProofTrees(graph, 0), (tree) => show(engine, graph, tree))).toEqual(["p13(p23(e23))"]);
  expect(graph.inputs.map(({ change }) => change)).toEqual([0]);
});

test("the first of astronomically many trees come at once", async () => {
  const ring = Array.from({ length: 24 }, (_, x) => [x, (x + 1) % 24]);
  const engine = await engineOn(ring);
  const graph = await new Provenance(engine).allProofs([pathIn(engine, 0, 23)]);
  const trees = listProofTrees(graph, 0);
  const first = Array.from({ length: 30 }, () => show(engine, graph, trees.next().value));
  expect(new Set(first).size).toBe(30);
});

test("an instance has the values of the rule's variables, and its premises in order", async () => {
  const engine = await engineOn([
    [5, 6],
    [6, 7],
  ]);
  const { rule, values, premises } = new Provenance(engine).lowestInstance(pathIn(engine, 5, 7));
  expect(Object.fromEntries(program.rules[rule].variables.map(({ name }, id) => [name, values[id]]))).toEqual({
    x: 5,
    y: 6,
    z: 7,
  });
  expect(premises).toEqual([pathIn(engine, 5, 6), pathIn(engine, 6, 7)]);
});

test("workers compute with 64 bits, also values that the store has never seen", async () => {
  const text = `.decl edge(x: number, y: number) .input edge
    .decl path(x: number, y: number)
    path(x, y) :- edge(x, y).
    path(x, z + 4294967296) :- path(x, z), edge(y, _), far = z * 8589934592 + y, far % 3 != 1, z < 17179869184.`;
  const wide = parseProgram(text, { wordSize: 64 }).program;
  const graphBy = async (workers) => {
    const edges = [0, 1, 2].map((x) => [x, 5]);
    const engine = await engineOn([], edges, wide);
    const provenance = new Provenance(engine, { workers, leastSharedRows: 1 });
    const root = pathIn(engine, 0, engine.store.words.of(4, 5));
    const graph = await provenance.allProofs([root]);
    await provenance.close();
    return graph;
  };
  const [alone, shared] = [await graphBy(0), await graphBy(1)];
  // Two of the three edges prove each of the four steps, and one the start.
  expect([alone, shared].map(({ edgeRule }) => edgeRule.filter((rule) => rule >= 0).length)).toEqual([9, 9]);
  expect(shared.premises.toSorted()).toEqual(alone.premises.toSorted());
});
