import { Relation } from "@backout/store";
import { enterPart, enterSpilled } from "@backout/store/bulk";
import { expect, test } from "vitest";

test("a table that is filled in any number of parts finds every row, those that spill too", () => {
  let spilled = 0;
  for (const parts of [1, 2, 3, 7, 40]) {
    for (const size of [1, 11, 44, 700, 2800]) {
      const relation = new Relation(2);
      for (let row = 0; row < size; row++) relation.add([row % 13, row * parts]);
      relation.dropTable();
      relation.withEmptyTable();
      const spills = Array.from({ length: parts }, (_, part) => enterPart(relation, part, parts));
      for (const rows of spills) enterSpilled(relation, rows);
      spilled += spills.reduce((sum, { length }) => sum + length, 0);
      const rows = Array.from({ length: size }, (_, row) => row);
      expect(rows.map((row) => relation.find([row % 13, row * parts]))).toEqual(rows);
      expect(relation.table.filter((entry) => entry !== 0)).toHaveLength(size);
    }
  }
  expect(spilled).toBeGreaterThan(20);
});
