import { expect, test } from "vitest";
import { State, Store, WordTable } from "../src/index.js";

const prices = (words) => new Store({ flag: [], price: ["symbol", "number"] }, words);

test.each([32, 64])("tuples come and go by name, with a word size of %i", (size) => {
  const store = prices(size === 64 ? new WordTable() : undefined);
  const rows = [
    ["tea", 3],
    ["thé", -(2 ** 31)],
    ["tea", 4],
  ];
  for (const row of [...rows, rows[0]]) store.insert("price", row);
  store.copyState(State.current, State.before);
  store.remove("price", ["tea", 3n]);
  store.remove("price", ["coffee", 3]);
  expect(store.tuples("price")).toEqual(rows.slice(1));
  expect(store.tuples("price", ["tea", undefined])).toEqual([["tea", 4]]);
  expect(store.tuples("price", [undefined, undefined], State.before)).toEqual(rows);
  expect([store.has("price", ["tea", 3]), store.has("price", ["tea", 3], State.before)]).toEqual([false, true]);
  store.insert("price", ["tea", 3]);
  store.insert("flag", []);
  expect([store.count("price"), store.tuples("flag")]).toEqual([3, [[]]]);
  expect(store.decode(store.find({ relation: "price", values: rows[1] }))).toEqual({
    relation: "price",
    values: rows[1],
  });
});

test.each([
  ["prize", ["tea", 3], "the store has no relation prize, only flag, price"],
  ["price", ["tea"], "a tuple of price is an array of length 2"],
  ["price", "ab", "a tuple of price is an array of length 2"],
  ["price", [3, 3], "value 1 of price must be a string, not the number 3"],
  ["price", ["tea", "3"], "value 2 of price must be an integer of 32 bits, not the string 3"],
  ["price", ["tea", 2 ** 31], "must be an integer of 32 bits"],
  ["price", ["tea", 0.5], "must be an integer of 32 bits"],
  ["price", ["tea", undefined], "must be an integer of 32 bits"],
])("%s of %j is refused", (relation, values, message) => {
  const store = prices();
  expect(() => store.insert(relation, values)).toThrow(message);
  expect(store.count("price")).toBe(0);
});

test("names need a schema of known types", () => {
  expect(() => new Store([2]).count("edge")).toThrow("this store knows no names");
  expect(() => new Store({ edge: ["string"] })).toThrow('a column is a "symbol" or a "number", not string');
});
