import { parseProgram } from "@backout/datalog";
import { State } from "@backout/store";
import { expect, test } from "vitest";
import { createStore, Engine } from "../src/index.js";
import { insert, remove } from "./world.js";

const { program } = parseProgram(`
  .type Place = [name: symbol, height: float]
  .decl road, reach(from: Place, to: Place) .input road
  .decl unused(x: number)
  road(y, x) :- road(x, y).
  reach(x, y) :- road(x, y), x != y.
  unused(1).`);
const [bern, chur, sion] = [
  ["Bern", 0.5],
  ["Chur", 0.6],
  ["Sion", 0.25],
];

async function roads(options) {
  const store = createStore(program);
  store.insert("road", [bern, chur]);
  store.insert("road", [bern, null]);
  store.remove("road", [bern, null]);
  const engine = new Engine(program, store, options);
  await engine.evaluate();
  return engine;
}

test("an input that also has rules takes facts, updates and bounds by name", async () => {
  const engine = await roads({ relations: ["reach"] });
  const { store } = engine;
  expect([store.tuples("reach", [chur, undefined]), store.count("unused")]).toEqual([[[chur, bern]], 0]);
  const changes = [remove("road", bern, chur), insert("road", sion, chur)];
  await engine.update(changes);
  expect(store.tuples("reach", [chur, undefined])).toEqual([[chur, sion]]);
  await engine.bound(changes, ["reach"]);
  expect([store.count("reach", State.must), store.count("reach", State.may)]).toEqual([0, 4]);
});

test.each([
  [insert("raod", bern, sion), 'the program has no relation "raod"'],
  [insert("reach", bern, sion), "reach is derived, and takes no facts"],
  [insert("road", bern, ["Sion", "low"]), "height must be"],
  [{ ...insert("road", bern, chur), op: "add" }, 'the op of a change is "insert" or "remove", not add'],
])("an update with %j is refused whole", async (change, message) => {
  const engine = await roads();
  await expect(engine.update([insert("road", sion, chur), change])).rejects.toThrow(message);
  expect(engine.store.count("reach")).toBe(2);
  await engine.update([insert("road", sion, chur)]);
  expect(engine.store.count("reach")).toBe(4);
});

test("facts cannot change behind an engine's back", async () => {
  const { store } = await roads();
  expect(() => store.remove("road", [bern, chur])).toThrow("change its facts with engine.update");
});
