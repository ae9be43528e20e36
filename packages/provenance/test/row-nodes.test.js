import { expect, test } from "vitest";
import { RowNodes } from "../src/row-nodes.js";

test.each([1, 40, 100_000])("each of %i rows keeps its node, while few have one and when many do", (rows) => {
  const nodes = new RowNodes(rows);
  const rowOf = (node) => (node * 7919) % rows;
  for (let given = 0, due = 1; given < Math.min(rows, 5000); given++) {
    expect(nodes.get(rowOf(given))).toBe(-1);
    nodes.set(rowOf(given), given);
    if (given + 1 < due) continue;
    const all = Array.from({ length: given + 1 }, (_, node) => node);
    expect(all.map((node) => nodes.get(rowOf(node)))).toEqual(all);
    due *= 2;
  }
});
