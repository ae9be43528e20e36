import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { findGroups, findRows } from "../src/entries/bulk.js";
import { IntList } from "../src/entries/memory.js";
import { weightOf } from "../src/hash.js";
import { BATCH, Relation, State, Store } from "../src/index.js";
import { dropRepeats } from "../src/recent-tuples.js";

const seeded = { seed: 1, numRuns: 60 };
const tuples = (arity) =>
  fc.array(fc.array(fc.oneof(fc.integer({ min: 0, max: 5 }), fc.integer()), { minLength: arity, maxLength: arity }), {
    maxLength: 300,
    size: "max",
  });

describe("a relation", () => {
  test("gives each distinct tuple the next row, and finds it again", () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 4 }).chain(tuples), (added) => {
        const relation = new Relation(added[0]?.length ?? 0);
        const rows = new Map();
        for (const tuple of added) {
          expect(relation.find(tuple)).toBe(rows.get(`${tuple}`) ?? -1);
          if (!rows.has(`${tuple}`)) rows.set(`${tuple}`, rows.size);
          expect(relation.add(tuple)).toBe(rows.get(`${tuple}`));
        }
        for (const tuple of added) expect(relation.tuple(relation.find(tuple))).toEqual(tuple);
      }),
      seeded,
    );
  });

  test("keeps its rows and groups while it grows far past the first buffers", () => {
    const relation = new Relation(3);
    const [narrow, wide] = [relation.index([1]), relation.index([0, 2])];
    const batch = new Int32Array(3 * BATCH);
    const total = 400 * BATCH;
    for (let first = 0; first < total; first += BATCH) {
      for (let i = 0; i < BATCH; i++) batch.set([7, (first + i) % 1000, first + i], 3 * i);
      relation.addAll(batch, BATCH, new Int32Array(BATCH));
      narrow.extend();
      wide.extend();
    }
    const all = Array.from({ length: total }, (_, row) => row);
    expect(all.every((row) => relation.find([7, row % 1000, row]) === row)).toBe(true);
    expect(all.every((row) => wide.lookUp([7, row])[0] === row)).toBe(true);
    expect([...narrow.lookUp([999])]).toEqual(all.filter((row) => row % 1000 === 999));
  });

  test("stores a column of one value once, until a second value comes", () => {
    const relation = new Relation(2);
    for (let i = 0; i < 100; i++) relation.add([9, i]);
    expect(relation.columns[0].length).toBe(1);
    relation.add([8, 0]);
    expect([relation.tuple(99), relation.tuple(100)]).toEqual([
      [9, 99],
      [8, 0],
    ]);
  });

  test("holds several states at once", () => {
    const relation = new Relation(1);
    for (let i = 0; i < 11; i++) relation.add([i], i % 3 === 0 ? State.current : State.may);
    relation.copyState(State.current, State.before | State.may);
    relation.state[3] &= ~State.current;
    expect(relation.count(State.may)).toBe(4);
    expect([...relation.rows(State.before)]).toEqual([0, 3, 6, 9]);
    expect([...relation.rows(State.before, State.current)]).toEqual([3]);
  });

  test("an index lists exactly the rows with a key, ascending", () => {
    fc.assert(
      fc.property(tuples(3), fc.subarray([0, 1, 2], { minLength: 1 }), (added, key) => {
        const relation = new Relation(3);
        const index = relation.index(key);
        for (const [i, tuple] of added.entries()) {
          relation.add(tuple);
          if (i % 7 === 0) index.extend();
        }
        index.extend();
        const rows = [...relation.rows(State.current)];
        for (const tuple of [...added.slice(0, 20), [6, 6, 6]]) {
          const expected = rows.filter((row) => key.every((c) => relation.value(row, c) === tuple[c]));
          expect([...index.lookUp(key.map((c) => tuple[c]))]).toEqual(expected);
        }
      }),
      seeded,
    );
  });
});

test("symbols are numbered by first sight, and read back whole", () => {
  fc.assert(
    fc.property(fc.array(fc.string({ unit: "grapheme" }), { maxLength: 200, size: "max" }), (texts) => {
      const { symbols } = new Store([]);
      const distinct = [...new Set(texts)];
      expect(texts.map((text) => symbols.intern(text))).toEqual(texts.map((text) => distinct.indexOf(text)));
      expect(distinct.map((_, id) => symbols.text(id))).toEqual(distinct);
    }),
    seeded,
  );
});

test("equal records share an id, and none is nil", () => {
  const { records } = new Store([]);
  const ids = [[], [0], [0, 0], [1, -2]].map((fields) => records.pack(fields));
  expect(new Set([0, ...ids]).size).toBe(5);
  expect(records.pack([1, -2])).toBe(ids[3]);
  expect(records.unpack(ids[3])).toEqual([1, -2]);
  expect(records.hasArity(0, 0)).toBe(false);
});

test("an imported store reads the same memory, and interns without writing to it", () => {
  const store = new Store([1, 2]);
  const known = store.symbols.intern("known");
  store.relations[1].add([known, 4]);
  store.relations[1].index([1]).extend();
  const { handle, buffers } = structuredClone(store.export([1]));
  const view = Store.import(handle, buffers);
  store.relations[1].state[0] |= State.must;
  expect(view.relations[1].count(State.must)).toBe(1);
  expect([...view.relations[1].index([1]).lookUp([4])]).toEqual([0]);
  expect(view.symbols.intern("known")).toBe(known);
  expect(view.symbols.text(view.symbols.intern("private"))).toBe("private");
  expect(store.symbols.find("private")).toBe(-1);
});

test("a list keeps its items as it grows", () => {
  const list = new IntList();
  const values = Array.from({ length: 100 }, (_, i) => i - 50);
  for (const value of values) list.push(value);
  list.pushAll(values);
  expect([...list.view()]).toEqual([...values, ...values]);
});

test.each([5, 3000])("a numbering of %i runs gives the other ids the numbers that are left, in order", (count) => {
  const lengths = fc.array(fc.integer({ min: 1, max: 3 }), { minLength: count, maxLength: count });
  const property = fc.property(lengths, (sizes) => {
    // Each run has a range of 4 ids and one of 5 numbers to itself, and the two come in opposite orders.
    const runs = sizes.map((length, at) => [4 * at + 1, 5 * (count - 1 - at), length]);
    const wanted = new Map(
      runs.flatMap(([id, number, length]) => Array.from({ length }, (_, at) => [id + at, number + at])),
    );
    const taken = new Set(wanted.values());
    const ids = Array.from({ length: 6 * count }, (_, id) => id);
    const left = ids.filter((number) => !taken.has(number)).reverse();
    const numbers = ids.map((id) => wanted.get(id) ?? left.pop());
    const numbering = new Store([]).numbering(0);
    numbering.assign(Int32Array.from(runs.flat()));
    expect(ids.map((id) => numbering.numberOf(id))).toEqual(numbers);
    expect(numbers.map((number) => numbering.idOf(number))).toEqual(ids);
    const breaks = ids.filter((id) => id > 0 && numbers[id] !== numbers[id - 1] + 1);
    expect(breaks.filter((id) => numbering.endOfRun(id - 1) !== id)).toEqual([]);
  });
  fc.assert(property, { ...seeded, numRuns: 5 });
});

test("a settled relation takes a tenth more rows in the table that it has, however full that was", () => {
  const relation = new Relation(1);
  for (let value = 0; value < 0.7 * 1024 - 1; value++) relation.add([value]);
  relation.settle();
  for (let value = relation.size; value < 0.77 * 1024; value++) relation.add([value]);
  expect(relation.table).toHaveLength(1024);
  for (let value = relation.size; value < 2000; value++) relation.add([value]);
  expect(Array.from({ length: 2000 }, (_, value) => relation.find([value]) - value)).toEqual(Array(2000).fill(0));
});

test("the rows of a state are those whose byte has it, and lacks the others", () => {
  const byte = fc.integer({ min: 0, max: 255 });
  fc.assert(
    fc.property(
      fc.array(byte, { maxLength: 40 }),
      fc.constantFrom(0, 12, ...Object.values(State)),
      byte,
      (bytes, state, others) => {
        const relation = new Relation(1);
        for (const [row, bits] of bytes.entries()) relation.add([row], bits);
        const without = others & ~state;
        const expected = [...bytes.keys()].filter((row) => (bytes[row] & (state | without)) === state);
        expect([...relation.rows(state, without)]).toEqual(expected);
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});

test("lookups of many keys at once tell apart keys that have one hash", () => {
  const twinOf = ([x, y]) => [(x + weightOf(1)) | 0, (y - weightOf(0)) | 0];
  const [first, second, absent] = [[1, 2], twinOf([1, 2]), twinOf(twinOf([1, 2]))];
  const relation = new Relation(2);
  for (const tuple of [first, second]) relation.add(tuple);
  const index = relation.index([0, 1]);
  index.extend();
  const keys = [absent, second, first];
  const cells = Int32Array.of(...keys.map(([x]) => x), ...keys.map(([, y]) => y), 0, 0, 0, 0, 0, 0);
  findRows(relation, cells, Int32Array.of(0, 3), 3, 6);
  findGroups(index, cells, Int32Array.of(0, 3), 3, 9);
  expect([...cells.subarray(6)]).toEqual([0, 2, 1, 0, 2, 1]);
  const tuples = Int32Array.from(keys.flat());
  const known = new Int32Array(3);
  expect(relation.dropKnown(tuples, 3, known)).toBe(1);
  expect([...tuples.subarray(0, 2), ...known.subarray(0, 2)]).toEqual([...absent, 1, 0]);
});

test("dropping repeats keeps the first of every tuple, in order, and forgets them for another source", () => {
  const all = Array.from({ length: 40 * BATCH }, (_, at) => [(at * 7919) % 301, at < 20 * BATCH ? 1 : at % 2]);
  const firsts = (tuples) => [...new Set(tuples.map(String))];
  for (const source of [{}, {}]) {
    const kept = [];
    for (let at = 0; at < all.length; at += BATCH) {
      const batch = Int32Array.from(all.slice(at, at + BATCH).flat());
      const count = dropRepeats(source, 2, batch, BATCH);
      for (let tuple = 0; tuple < count; tuple++) kept.push([batch[2 * tuple], batch[2 * tuple + 1]]);
    }
    expect(firsts(kept)).toEqual(firsts(all));
    expect(kept.length).toBeLessThan(all.length / 3);
  }
});
