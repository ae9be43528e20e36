import { Relation } from "@backout/store";
import { randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { Chains } from "../src/access/chains.js";

test("seeking gives what a scan does while the relation grows", () => {
  for (const seed of seeds(20)) {
    const random = randomSource(seed);
    const randomValue = () => (random.below(60) - 30) << random.pick([0, 0, 10, 24]);
    const relation = new Relation(2);
    for (const value of [0, 1]) relation.add([value, -1]);
    const chains = new Chains(relation, 0);
    for (let step = 0; step < 40; step++) {
      for (let added = random.below(80); added > 0; added--) relation.add([randomValue(), relation.size]);
      const [value, from, to] = [randomValue(), random.below(relation.size >> 1), relation.size - random.below(2)];
      const found = [];
      for (let row = chains.seek(value, from, to); row < to; row = chains.seek(value, row + 1, to)) found.push(row);
      const scanned = Array.from({ length: to - from }, (_, at) => from + at).filter(
        (row) => relation.value(row, 0) === value,
      );
      expect(found, `seed ${seed}`).toEqual(scanned);
    }
  }
});
