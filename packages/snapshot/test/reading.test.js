import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { openProblem, saveSnapshot } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";

const program = {
  text: `.decl size(n: number)\n.input size\n.decl square(x: number, y: number)\n.decl other(x: number)\nother(1). other(2).
    square(x, x * x) :- size(n), x = range(0, n).`,
};

async function saved(size) {
  const at = folderWith();
  const { bytes } = await saveSnapshot({ program, wordSize: 32, facts: { size: [[size]] }, file: at("snap") });
  return { at, bytes, options: { program, wordSize: 32, snapshot: at("snap") } };
}

test("a large snapshot gives the same with a worker as without, and its damage is found", async () => {
  const { at, bytes, options } = await saved(1_500_000);
  expect(bytes).toBeGreaterThan(2 ** 24);
  for (const threads of [1, 2]) {
    const { problem } = await opened({ ...options, threads, update: { text: "insert size(1500002)" } });
    expect(problem.tuples("square").count).toBe(1_500_002);
    expect([...problem.tuples("square(40000, _)")]).toEqual([[40_000, 1_600_000_000]]);
  }
  const damaged = readFileSync(at("snap"));
  damaged[bytes >> 1] ^= 1;
  writeFileSync(at("snap"), damaged);
  await expect(openProblem({ ...options, threads: 2, only: { relations: ["other"] } })).rejects.toThrow(/is damaged/);
});

test("a snapshot that is replaced while in use goes on giving its own tuples", async () => {
  const [first, second] = [await saved(3), await saved(4)];
  const { problem } = await opened(first.options);
  renameSync(second.at("snap"), first.at("snap"));
  expect([...problem.tuples("square")].map(([, y]) => y)).toEqual([0, 1, 4]);
});

test("a snapshot that is written over while in use is named, and gives no tuple", async () => {
  const [first, second] = [await saved(3), await saved(4)];
  const { problem } = await opened(first.options);
  writeFileSync(first.at("snap"), readFileSync(second.at("snap")));
  expect(() => [...problem.tuples("square")]).toThrow(/was written over while it was in use/);
});

test("once the problem is closed, what it has not read of its snapshot is an error", async () => {
  const problem = await openProblem((await saved(3)).options);
  const tuples = problem.tuples("square");
  await problem.close();
  expect(() => [...tuples]).toThrow(/the problem is closed/);
});
