import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { openProblem, saveSnapshot } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";
import { copyWithHeader, withOtherLayout } from "./headers.js";

const program = {
  text: `.decl edge(x: number, y: number)\n.input edge\n.decl name(x: number, s: symbol)\n.input name
    .decl path(x: number, y: number)\npath(x, y) :- edge(x, y).\npath(x, z) :- path(x, y), edge(y, z).
    .decl named(s: symbol, t: symbol)\n.output named\nnamed(s, t) :- path(x, y), name(x, s), name(y, t).`,
};
/** Chains of five nodes, whose numbers jump all over the int32s. */
const node = (at) => Math.imul(at, 0x9e3779b1);
const links = Array.from({ length: 6000 }, (_, at) => at).filter((at) => at % 5 !== 4);
const facts = {
  edge: links.map((at) => [node(at), node(at + 1)]),
  name: Array.from({ length: 6000 }, (_, at) => [node(at), `n${at}`]),
};

test.each([
  ["with its tables and indexes made anew", () => {}],
  ["from a release with other hash tables", withOtherLayout],
])("a compressed snapshot %s is updated like the facts", async (_, change) => {
  const at = folderWith();
  await saveSnapshot({ program, facts, file: at("saved"), compress: true });
  const joins = links.filter((it) => it % 10 === 3).map((it) => `insert edge(${node(it + 1)}, ${node(it + 2)})`);
  const update = { text: [...joins, `remove edge(${node(0)}, ${node(1)})`].join("\n") };
  const { problem } = await opened({ program, update, snapshot: copyWithHeader(at("saved"), at("copy"), change) });
  expect(problem.tuples("named", "before").count).toBe(1200 * 10);
  expect(problem.tuples("named").count).toBe(600 * 45 - 9);
  expect([...problem.tuples("named")]).toEqual([...(await opened({ program, facts, update })).problem.tuples("named")]);
});

test("workers pack a large snapshot to a fraction, and unpack it", async () => {
  const at = folderWith();
  const squares = {
    text: `.decl size(n: number)\n.input size\n.decl wide(a: number, b: number, c: number, d: number, e: number, f: number)
      wide(x, x * x, -x, x % 7, x / 3, x + 1) :- size(n), x = range(0, n).`,
  };
  const size = 750_000;
  const options = { program: squares, facts: { size: [[size]] }, threads: 2, wordSize: 32 };
  const { bytes } = await saveSnapshot({ ...options, file: at("snap"), compress: true });
  expect(bytes).toBeLessThan((6 * 4 * size) / 5);
  const { problem } = await opened({ ...options, snapshot: at("snap"), update: { text: `insert size(${size + 2})` } });
  expect(problem.tuples("wide").count).toBe(size + 2);
  expect([...problem.tuples("wide(700001, _, _, _, _, _)")]).toEqual([
    [700_001, Math.imul(700_001, 700_001), -700_001, 1, 233_333, 700_002],
  ]);
});

test("a compressed snapshot is refused whichever byte is changed, and wherever it ends", async () => {
  const at = folderWith();
  await saveSnapshot({ program, facts, file: at("saved"), compress: true });
  const bytes = readFileSync(at("saved"));
  const openedWith = (content) => {
    writeFileSync(at("bad"), content);
    return openProblem({ program, snapshot: at("bad"), only: { relations: ["edge"] } });
  };
  for (let place = 16; place < bytes.length; place += place < 60 ? 4 : Math.ceil(place / 8)) {
    const changed = Buffer.from(bytes);
    changed[place] ^= 3;
    await expect(openedWith(changed)).rejects.toThrow(/damaged/);
  }
  for (const length of [30, 200, bytes.length - 1])
    await expect(openedWith(bytes.subarray(0, length))).rejects.toThrow(/is cut short/);
});

test("the stored snapshot of format version 2 opens", async () => {
  const stored = (name) => fileURLToPath(new URL(`snapshot-v2/${name}`, import.meta.url));
  const update = { text: "remove step(2)\ninsert step(3)" };
  const { problem } = await opened({ program: stored("steps.dl"), snapshot: stored("compressed.snapshot"), update });
  expect(problem.tuples("reach", "before").count).toBe(1500);
  expect([...problem.tuples("reach")].map(([at]) => at)).toEqual(Array.from({ length: 1000 }, (_, at) => 3 * at));
});
