import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { CallLog } from "@backout/functors";
import { expect, test } from "vitest";
import { saveSnapshot } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";
import { copyWithHeader } from "./headers.js";

const stored = (name) => fileURLToPath(new URL(name, import.meta.url));
/** The stored snapshots have the live sites s1, s2 and s3, which call exec, eval and puts. Only eval was risky. */
const program = stored("snapshot-v3/risks.dl");
/** The same text each time, whatever it closes over. */
const riskyAre = (...names) => ({ risky: (name) => Number(names.includes(name)) });
const afresh = (warnings) => warnings.filter((warning) => warning.includes("evaluated afresh"));

test.each([1, 2])("what depends on a functor is evaluated again from a snapshot of format version %i", async (n) => {
  const snapshot = stored(`snapshot-v${n}/functors.snapshot`);
  expect(readFileSync(snapshot).readUInt32LE(16)).toBe(n);
  const options = { program, snapshot, functors: riskyAre("exec", "puts") };
  const { problem, warnings } = await opened({ ...options, update: { text: 'remove live("s3")' } });
  expect([[...problem.tuples("bad", "before")], [...problem.tuples("bad")]]).toEqual([[["s1"], ["s3"]], [["s1"]]]);
  expect(afresh(warnings)).toEqual([expect.stringMatching(/^danger and 1 more .* what its functors gave/)]);
  expect((await opened({ ...options, only: { relations: ["site"] } })).warnings).toEqual([]);
});

test.each(["plain", "compressed"])(
  "a %s snapshot of format version 3 tells its functors by their results",
  async (kind) => {
    const snapshot = stored(`snapshot-v3/${kind}.snapshot`);
    expect(readFileSync(snapshot).readUInt32LE(16)).toBe(3);
    const update = { text: 'insert call("s3", "gets")' };
    const { problem, warnings } = await opened({ program, snapshot, update, functors: riskyAre("eval", "gets") });
    expect([[...problem.tuples("bad")], warnings]).toEqual([[["s2"], ["s3"]], []]);
    const other = { program, snapshot, functors: riskyAre("eval", "exec") };
    await expect(opened(other)).rejects.toThrow('other functors: @risky("exec") gave 0, and now gives 1');
    await expect(opened({ ...other, functors: { risky: () => "text" } })).rejects.toThrow(/gave \d, and now fails/);
    expect((await opened({ ...other, only: { relations: ["site"] } })).problem.tuples("site").count).toBe(3);
  },
);

test.each([32, 64])("calls are checked whatever their types and their number, with %i bits", async (wordSize) => {
  const at = folderWith();
  const text = `.type P = [n: number, s: symbol]
    .functor pair(number, float): P stateful .functor mode(): symbol .functor unused(number): number
    .decl r(p: P, m: symbol) r(@pair(x, 0.5), @mode()) :- x = range(0, 10000).`;
  const functorsOf = (last, mode) => ({ pair: (n, f) => [-n, n === 9999 ? last : `${f}`], mode: () => mode });
  const options = { program: { text }, wordSize, snapshot: at("saved") };
  await saveSnapshot({
    ...options,
    facts: {},
    functors: functorsOf("a", "m"),
    file: at("saved"),
    compress: wordSize === 64,
  });
  const { problem, warnings } = await opened({ ...options, functors: functorsOf("a", "m") });
  expect([problem.tuples("r").count, warnings]).toEqual([10_000, []]);
  await expect(opened({ ...options, functors: functorsOf("b", "m") })).rejects.toThrow(
    'gave [-9999, "a"], and now gives [-9999, "b"]',
  );
  await expect(opened({ ...options, functors: functorsOf("a", "n") })).rejects.toThrow('@mode() gave "m"');
});

test("a functor with too many calls has none in the snapshot, and what counts on from it is evaluated again", async () => {
  const log = new CallLog(4);
  const sizes = [1, 2, 3, 4].map((n) => log.add([n], n) ?? log.calls?.length);
  expect(sizes).toEqual([2, 4, undefined, undefined]);

  const at = folderWith();
  const text = `.functor size(): number .decl a, b(x: number, id: number) .output a, b
    a(x, autoinc()) :- x = range(0, @size()). b(x, autoinc()) :- x = range(0, 2).`;
  const [options, facts] = [{ program: { text }, functors: { size: () => 5 } }, {}];
  await saveSnapshot({ ...options, facts, functors: { size: () => 2 }, file: at("saved") });
  const snapshot = copyWithHeader(at("saved"), at("copy"), (header) => Object.assign(header, { calls: {} }));
  const [resumed, plain] = [await opened({ ...options, snapshot }), await opened({ ...options, facts })];
  for (const name of ["a", "b"]) expect([...resumed.problem.tuples(name)]).toEqual([...plain.problem.tuples(name)]);
  expect(afresh(resumed.warnings)).toHaveLength(1);
});
