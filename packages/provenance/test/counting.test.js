import { Pool } from "@backout/pool";
import { listProofTrees } from "@backout/provenance";
import { countProofTrees } from "@backout/provenance/listing";
import { randomSource, seeds } from "@backout/testing";
import { expect, onTestFinished, test } from "vitest";
import { annotate } from "../dist/listing/annotated-graph.js";
import { Odometer } from "../dist/listing/odometer.js";
import { packRange, unpackRange } from "../dist/listing/ranges.js";

/** Per node, its edges; per edge, its premises, with `~node` for a negated one. */
function graphOf(nodes, inputs = []) {
  const edges = nodes.flat();
  const starts = (lists) => {
    let sum = 0;
    return Int32Array.from([[], ...lists], ({ length }) => {
      sum += length;
      return sum;
    });
  };
  return {
    edgeStart: starts(nodes),
    premiseStart: starts(edges),
    premises: Int32Array.from(edges.flat(), (node) => (node < 0 ? 2 * ~node + 1 : 2 * node)),
    inputs: inputs.map((node) => ({ node })),
  };
}

const upTo = (count) => [...Array(count).keys()];
/** Its proofs of node 0 are the simple paths from there to the last node. */
const complete = (size) => graphOf(upTo(size).map((node) => (node === size - 1 ? [[]] : upTo(size).map((it) => [it]))));

function randomGraph(random) {
  const premise = () => (random.chance(0.1) ? ~random.below(6) : random.below(6));
  const nodes = upTo(6).map(() =>
    random.times(1, 3, () => random.times(random.chance(0.2) ? 0 : 1, random.pick([1, 1, 2]), premise)),
  );
  return graphOf(nodes, random.chance(0.5) ? [5] : []);
}

/** By the definition, as text. Undefined if there are too many. */
function treesOf(graph, node, above) {
  const { edgeStart, premiseStart, premises, inputs } = graph;
  if (above.includes(node)) return [];
  if (inputs.some((it) => it.node === node)) return [`${node}/-1()`];
  const trees = [];
  for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
    let choices = [[]];
    for (const premise of premises.subarray(premiseStart[edge], premiseStart[edge + 1])) {
      const own = premise % 2 === 1 ? [`${premise >> 1}/-1()`] : treesOf(graph, premise >> 1, [...above, node]);
      if (own === undefined || own.length * choices.length > 1000) return undefined;
      choices = choices.flatMap((earlier) => own.map((tree) => [...earlier, tree]));
    }
    trees.push(...choices.map((it) => `${node}/${edge}(${it})`));
  }
  return trees;
}

function counting(workers, options) {
  const pool = new Pool(workers);
  onTestFinished(() => pool.close());
  return { pool, goesOn: () => true, ...options };
}

test.each([0, 1, 2, 3, 8])("with %i workers, the count is the number of trees that are listed", async (workers) => {
  const options = counting(workers, workers > 0 && { ownWork: 0 });
  let cyclic = 0;
  for (const seed of seeds(workers === 0 ? 400 : 40)) {
    const random = randomSource(seed);
    const graph = randomGraph(random);
    let listed = 0;
    for (const _ of listProofTrees(graph, 0)) if (++listed > 2000) break;
    if (listed > 2000) continue;
    expect(await countProofTrees(graph, 0, options), `seed ${seed}`).toEqual({
      count: BigInt(listed),
      isPartial: false,
    });
    let turns = random.below(6);
    const cut = await countProofTrees(graph, 0, { ...options, goesOn: () => turns-- > 0 });
    if (cut.isPartial) cyclic++;
    expect(cut.isPartial ? cut.count <= listed : cut.count === BigInt(listed), `seed ${seed}`).toBe(true);
  }
  expect(cyclic).toBeGreaterThan(3);
});

test.each([0, 2])("the paths of a complete graph are counted without being listed, by %i workers", async (workers) => {
  const options = counting(workers, workers > 0 && { ownWork: 0 });
  expect(await countProofTrees(complete(11), 0, options)).toEqual({ count: 986_410n, isPartial: false });
});

test("a ladder has 2^100 proofs, though one edge puts all of it on a cycle", async () => {
  const rungs = upTo(100).flatMap((at) => [[[3 * at + 1], [3 * at + 2]], [[3 * at + 3]], [[3 * at + 3]]]);
  expect((await countProofTrees(graphOf([...rungs, [[], [0]]]), 0, counting(0))).count).toBe(2n ** 100n);
});

test("workers that are stopped give a lower bound, and one that is thrown at them ends the count", async () => {
  const stopsAfter = (asks, last) =>
    counting(2, {
      ownWork: 0,
      goesOn: (
        (left) => () =>
          left-- > 0 || last()
      )(asks),
    });
  const { count, isPartial } = await countProofTrees(
    complete(40),
    0,
    stopsAfter(45, () => false),
  );
  expect(isPartial).toBe(true);
  expect(count).toBeGreaterThanOrEqual(39n);
  const fail = () => {
    throw new Error("aborted");
  };
  await expect(countProofTrees(complete(40), 0, stopsAfter(45, fail))).rejects.toThrow("aborted");
});

test("ranges that are split at any time, and packed, have each tree once", () => {
  const show = ({ node, edge, premises }) => `${node}/${edge}(${premises.map(show)})`;
  let splits = 0;
  for (const seed of seeds(600)) {
    const random = randomSource(seed);
    const graph = randomGraph(random);
    const expected = treesOf(graph, 0, []);
    if (expected === undefined) continue;
    const odometers = [0, 1].map(() => new Odometer(annotate(graph)));
    const first = odometers[0].first(0);
    const [parts, listed] = [first ? [packRange(odometers[0], first)] : [], []];
    for (const part of parts) {
      const odometer = random.pick(odometers);
      let tree = unpackRange(odometer, part);
      for (; tree && random.chance(0.7); tree = odometer.after(tree)) listed.push(show(tree));
      const rest = tree ? (odometer.split(tree) ?? [tree]) : [];
      parts.push(...rest.map((it) => packRange(odometer, it)));
      splits += Number(rest.length === 2);
    }
    expect(listed.sort(), `seed ${seed}`).toEqual(expected.sort());
  }
  expect(splits).toBeGreaterThan(200);
});
