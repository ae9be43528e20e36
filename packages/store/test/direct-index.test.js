import { Relation, Store } from "@backout/store";
import { findGroups } from "@backout/store/bulk";
import fc from "fast-check";
import { expect, test } from "vitest";

const FAR = [-1, -(2 ** 31), 2 ** 31 - 1, 1 << 20, 5000];

function rowsWith(relation, value) {
  return Array.from({ length: relation.size }, (_, row) => row).filter((row) => relation.value(row, 0) === value);
}

test("an index on one column finds what a scan does, as it changes between direct and hashed", () => {
  const run = fc.record({ count: fc.nat(900), below: fc.constantFrom(1, 40, 3000, 12_000, 2 ** 31), sign: fc.nat(9) });
  const changes = new Set();
  const property = fc.property(fc.array(run, { minLength: 4, maxLength: 9 }), (runs) => {
    const relation = new Relation(2);
    const index = relation.index([0]);
    for (const { count, below, sign } of runs) {
      const valueAt = (at) => ((sign === 0 ? -1 : 1) * ((at * 7919 * 7919) % below)) | 0;
      for (let at = 0; at < count; at++) relation.add([valueAt(at), relation.size]);
      const { isDirect, covered } = index;
      index.extend();
      if (covered > 0) changes.add(`${isDirect} ${index.isDirect}`);
      const values = [...FAR, ...[0, 1, 2, 50, 899].map(valueAt)];
      const cells = Int32Array.from([...values, ...values]);
      findGroups(index, cells, Int32Array.of(0), values.length, values.length);
      for (const [at, value] of values.entries()) {
        expect([...index.lookUp([value])]).toEqual(rowsWith(relation, value));
        expect(cells[values.length + at]).toBe(index.findGroup(value));
      }
      expect(index.groups).toBe(
        new Set(Array.from({ length: relation.size }, (_, row) => relation.value(row, 0))).size,
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 80 });
  expect([...changes].sort()).toEqual(["false false", "false true", "true false", "true true"]);
});

test("a few large values take no memory for those between them", () => {
  const relation = new Relation(1);
  for (const value of [0, 1e8]) relation.add([value]);
  const index = relation.index([0]);
  index.extend();
  expect(index.slots.length).toBeLessThan(100);
});

test("another thread reads a direct index and a hashed one", () => {
  const store = new Store([2]);
  const [relation] = store.relations;
  for (let row = 0; row < 50; row++) relation.add([row % 10, -row]);
  for (const column of [0, 1]) relation.index([column]).extend();
  const { handle, buffers } = structuredClone(store.export());
  const [direct, hashed] = Store.import(handle, buffers).relations[0].indexes;
  expect([direct.isDirect, hashed.isDirect]).toEqual([true, false]);
  expect([[...direct.lookUp([3])], [...hashed.lookUp([-3])]]).toEqual([[3, 13, 23, 33, 43], [3]]);
});
