import { Engine } from "@backout/evaluator";
import { expect, onTestFinished, test, vi } from "vitest";
import { openProblem } from "../../core/dist/index.js";

const text = `.decl edge(x: number, y: number) .input edge
  .decl reached(x: number) .output reached
  reached(0).
  reached(y) :- reached(x), edge(x, y).`;

/** A path of 400 edges from 0, to whose node 10 the update adds a short cut. Each row of work counts as `weight`. */
async function shortCut(weight) {
  const update = vi.spyOn(Engine.prototype, "update");
  onTestFinished(() => update.mockRestore());
  const problem = await openProblem({
    program: { text },
    facts: { edge: Array.from({ length: 400 }, (_, at) => [at, at + 1]) },
    update: [{ op: "insert", relation: "edge", values: [0, 10] }],
    threads: 1,
  });
  onTestFinished(() => problem.close());
  const [{ watch }] = update.mock.contexts;
  const { tick } = watch;
  watch.tick = (work) => tick.call(watch, weight * work);
  const prove = async (node, options) => {
    const { roots, nodes } = await problem.explain(`reached(${node})`, { full: true, ...options });
    const steps = nodes.filter((it) => it.text.startsWith("edge")).length;
    return [steps, nodes[roots[0]].mayNotBeLowest];
  };
  return { problem, prove, updates: () => update.mock.calls.length };
}

test("a cheap update is taken again once, and all proofs are then lowest", async () => {
  const { prove, updates } = await shortCut(1);
  expect(await prove(400)).toEqual([391, undefined]);
  expect(await prove(12)).toEqual([3, undefined]);
  expect(updates()).toBe(2);
});

test("where that is dear, a near tuple still gets its lowest proof, and a far one says that it may not", async () => {
  const { problem, prove, updates } = await shortCut(500);
  expect(await prove(12)).toEqual([3, undefined]);
  expect(await prove(400)).toEqual([400, true]);
  expect(updates()).toBe(2);
  expect(problem.tuples("reached").count).toBe(401);
  expect(await prove(400, { lowest: true })).toEqual([391, undefined]);
  expect(await prove(399)).toEqual([390, undefined]);
});
