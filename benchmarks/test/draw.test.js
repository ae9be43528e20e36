import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { drawProblem } from "../dist/problems/draw.js";
import { readProblemFolder } from "../dist/problems/folder.js";
import { openFolder } from "../dist/problems/open.js";
import { WORKLOADS, writeWorkloads } from "../dist/problems/workloads.js";

const root = mkdtempSync(join(tmpdir(), "backout-draw-test-"));
afterAll(() => rmSync(root, { recursive: true }));
const linesOf = (...names) =>
  readFileSync(join(root, ...names), "utf8")
    .split("\n")
    .filter(Boolean);

const given = Array.from({ length: 400 }, (_, at) => `${at % 2 ? "app" : "lib"}${at}\t${at}`);
const drawing = { analysis: join(root, "copy.dl"), facts: join(root, "facts"), seed: 7, match: "^app" };
mkdirSync(drawing.facts);
writeFileSync(join(drawing.facts, "a.facts"), `${[...given, ...given].join("\n")}\n`);
writeFileSync(
  drawing.analysis,
  ".decl a(s: symbol, n: number)\n.input a\n.decl b(n: number)\n.output b\nb(n) :- a(_, n).",
);

test("a drawn problem has 50 insertions, 50 removals, and faults that they cause", async () => {
  await drawProblem({ ...drawing, out: join(root, "drawn") });
  const numbersOf = (file, word) =>
    linesOf("drawn", file).flatMap((line) => (line.startsWith(word) ? [Number(/(\d+)\)$/.exec(line)[1])] : []));
  const [inserted, removed] = ["insert", "remove"].map((op) => numbersOf("update.in", op));
  expect([inserted.length, new Set([...inserted, ...removed].filter((n) => n % 2)).size]).toEqual([50, 100]);
  expect(new Set(linesOf("drawn", "facts", "a.facts"))).toEqual(new Set(given.filter((_, n) => !inserted.includes(n))));
  expect(linesOf("facts", "a.facts")).toHaveLength(800);
  const counts = [1, 2, 3, 4].map((set) => {
    const [unwanted, missing] = ["existing", "missing"].map((kind) => numbersOf(`faults-${set}.txt`, kind));
    return [unwanted.filter((n) => inserted.includes(n)).length, missing.filter((n) => removed.includes(n)).length];
  });
  expect(counts.join(" ")).toBe("1,1 1,0 0,1 5,5");
});

test("the seed alone decides the drawing", async () => {
  for (const [out, seed] of Object.entries({ first: 1, again: 1, other: 2 }))
    await drawProblem({ ...drawing, seed, out: join(root, out) });
  for (const file of ["update.in", "faults-4.txt"]) {
    expect(linesOf("again", file)).toEqual(linesOf("first", file));
    expect(linesOf("other", file)).not.toEqual(linesOf("first", file));
  }
});

test("facts keep their file's name and format, and an update may have fewer than usual", async () => {
  mkdirSync(join(root, "csv"));
  writeFileSync(join(root, "csv", "links.csv.gz"), gzipSync("a,1.5\nb,2\nc,3\nd,4\n"));
  const analysis = join(root, "csv.dl");
  writeFileSync(
    analysis,
    '.decl a(s: symbol, n: float) .input a(filename="links.csv.gz", delimiter=",")\n.decl b(s: symbol) .output b b(s) :- a(s, _).',
  );
  await drawProblem({ analysis, facts: join(root, "csv"), seed: 1, out: join(root, "drawn-csv") });
  const kept = gunzipSync(readFileSync(join(root, "drawn-csv", "facts", "links.csv.gz")));
  expect([kept.toString().match(/^\w,[\d.]+$/gm).length, linesOf("drawn-csv", "faults-4.txt").length]).toEqual([2, 4]);
});

test("each standard workload is a problem whose faults have a proven rollback", async () => {
  await writeWorkloads(join(root, "workloads"), { workloads: Object.keys(WORKLOADS), seed: 1, scale: 1 });
  for (const name of Object.keys(WORKLOADS)) {
    const folder = readProblemFolder(join(root, "workloads", name), {});
    const problem = await openFolder(folder, { threads: 1 });
    expect((await problem.rollback(folder.faultSets[0].intent)).status, name).toBe("minimum");
    await problem.close();
  }
});

test("too few facts are an error that leaves no folder", async () => {
  await expect(drawProblem({ ...drawing, match: "^app1\t", out: join(root, "few") })).rejects.toThrow(/only 1 facts/);
  expect(readdirSync(root).filter((name) => name.startsWith("few"))).toEqual([]);
});
