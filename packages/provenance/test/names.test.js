import { parseProgram } from "@backout/datalog";
import { createStore, Engine } from "@backout/evaluator";
import { Pool } from "@backout/pool";
import { Provenance } from "@backout/provenance";
import { State } from "@backout/store";
import { expect, onTestFinished, test, vi } from "vitest";

const STEP = "reach(y) :- reach(x), edge(x, y), !closed(y).";
const { program } = parseProgram(`
  .decl edge(x: symbol, y: symbol) .decl closed, reach(x: symbol) .input edge, closed
  reach("0").
  ${STEP}`);
const reach = (place) => ({ relation: "reach", values: [`${place}`] });
const edge = (...places) => ({ relation: "edge", values: places.map(String) });
const fact = (tuple) => ({ ...tuple, premises: [] });
const before = ({ premises }) => premises.find(({ relation }) => relation === "reach");
const upTo = (count) => [...Array(count).keys()];
const complete = (size) => upTo(size).flatMap((x) => upTo(size).map((y) => edge(x, y)));

async function provenanceOf(facts, workers = 0) {
  const engine = new Engine(program, createStore(program));
  for (const { relation, values } of facts) engine.store.insert(relation, values);
  await engine.evaluate();
  const provenance = new Provenance(engine, { workers });
  onTestFinished(() => provenance.close());
  return { engine, provenance };
}

async function listed(proofs, show = (proof) => proof) {
  const all = [];
  for await (const proof of proofs) all.push(show(proof));
  return all;
}

test("the workers list each simple path of a complete graph once, in the order of one thread", async () => {
  const pathOf = (proof) => (proof ? `${pathOf(before(proof))}${proof.values}` : "");
  const tasks = vi.spyOn(Pool.prototype, "run");
  onTestFinished(() => tasks.mockRestore());
  const alone = await listed((await provenanceOf(complete(9))).provenance.listProofs(reach(8)), pathOf);
  expect(tasks).not.toHaveBeenCalled();
  // The sum of 7!/k! for k from 0 to 7.
  expect([alone.length, new Set(alone).size, alone[0]]).toEqual([13_700, 13_700, "08"]);
  expect(alone.every((path) => new Set(path).size === path.length && /^0.*8$/.test(path))).toBe(true);
  const { provenance } = await provenanceOf(complete(9), 2);
  expect(await listed(provenance.listProofs(reach(8)), pathOf)).toEqual(alone);
  expect(tasks).toHaveBeenCalled();
  expect(await provenance.countProofs(reach(8))).toBe(13_700n);
});

test("a reader may leave an endless list, and a time limit ends an endless count", async () => {
  const { engine, provenance } = await provenanceOf(complete(40), 2);
  let count = 0;
  for await (const _ of provenance.listProofs(reach(39))) if (++count === 30_000) break;
  expect(count).toBe(30_000);
  engine.watch.limits = { deadline: performance.now() + 300 };
  await expect(provenance.countProofs(reach(39))).rejects.toMatchObject({ name: "LimitError", limit: "time" });
});

test("a proof may be deeper than the stack", async () => {
  const { provenance } = await provenanceOf(upTo(20_000).map((x) => edge(x, x + 1)));
  let [[proof], depth] = [await listed(provenance.listProofs(reach(20_000))), 0];
  for (; proof.premises.length > 0; depth++) proof = before(proof);
  expect([depth, proof]).toEqual([20_000, fact(reach(0))]);
});

test("against the state before, a proof has only what the update touched, negations too", async () => {
  const closed = { relation: "closed", values: ["2"] };
  const { engine, provenance } = await provenanceOf([edge(0, 1), closed]);
  engine.store.copyState(State.current, State.before);
  const changes = [
    { op: "insert", ...edge(1, 2) },
    { op: "remove", ...closed },
  ];
  await engine.update(changes);
  expect(await listed(provenance.listProofs(reach(2), { against: State.before, changes }))).toEqual([
    { ...reach(2), rule: STEP, premises: [fact(edge(1, 2)), { ...fact(closed), negated: true }] },
  ]);
  await engine.bound(changes, ["reach"]);
  const { graph, nodes } = await provenance.slice([[reach(2)], [reach(7)]], changes);
  expect(graph.inputs.map(({ change }) => change).sort()).toEqual([0, 1]);
  expect(nodes.map((node) => graph.edgeStart[node + 1] - graph.edgeStart[node])).toEqual([1, 0]);
});

test("instances come by name, and a tuple that does not hold has neither those nor proofs", async () => {
  const { provenance } = await provenanceOf([edge(0, 1), edge(1, 2), edge(0, 2)]);
  const direct = { rule: STEP, values: { x: "0", y: "2" }, premises: [reach(0), edge(0, 2)] };
  expect(provenance.lowestInstance(reach(2))).toEqual(direct);
  expect([...provenance.instances(reach(2))].map(({ values }) => values.x).sort()).toEqual(["0", "1"]);
  expect([provenance.lowestInstance(reach(3)), [...provenance.instances(reach(3))]]).toEqual([undefined, []]);
  expect([await listed(provenance.listProofs(reach(3))), await provenance.countProofs(reach(3))]).toEqual([[], 0n]);
});
