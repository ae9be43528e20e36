import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { LimitError, openProblem } from "@backout/core";
import { expect, onTestFinished, test, vi } from "vitest";
import { printExplanation } from "../dist/explain/index.js";
import { Spool } from "../dist/explain/spool.js";
import { terminalFor } from "../dist/terminal.js";

/** The proofs of `r(size)` are the simple paths from 1 to `size` in a complete graph. */
const complete = (size) => `.decl n(x: number) n(x) :- x = range(1, ${size + 1}).
.decl r(x: number) r(1).
r(y) :- r(x), n(y), x != y.`;
const ALL = { all: true, limit: Number.POSITIVE_INFINITY };
const PATHS_OF_NINE = 13_700;

async function opened(size, threads) {
  const problem = await openProblem({ program: { text: complete(size) }, threads });
  onTestFinished(() => problem.close());
  return problem;
}

async function printed(problem, tuple, flags, output) {
  const pieces = [];
  const write = (piece) => pieces.push(Buffer.from(piece).toString());
  await printExplanation(problem, tuple, { ...ALL, ...flags }, { terminal: terminalFor({}, {}), write, ...output });
  return pieces.join("");
}

function pathsOf({ roots, nodes }) {
  const pathOf = ({ text, children }) => text + (children.length > 0 ? pathOf(nodes[children[0]]) : "");
  return roots.map((root) => pathOf(nodes[root]));
}

/** A printer that gives, for each batch, whether a worker had it. It ends its thread at the batch after so many proofs. */
function probe(write, diesAfter = Number.POSITIVE_INFINITY) {
  const source = `import { isMainThread } from "node:worker_threads";
    export default function* ({ roots }, { proofsBefore }, diesAfter) {
      if (!isMainThread && proofsBefore > diesAfter) process.exit(1);
      yield roots.length + " ";
      return !isMainThread;
    }`;
  const module = new URL(`data:text/javascript,${encodeURIComponent(source)}`);
  return { ...ALL, printer: { module, settings: diesAfter, write } };
}

test("the text is the same with 1, 2, 3 and 8 workers, and is numbered through", async () => {
  const texts = [];
  for (const threads of [1, 2, 3, 8]) texts.push(await printed(await opened(9, threads), "r(9)"));
  expect(new Set(texts).size).toBe(1);
  const [text] = texts;
  const numbers = (pattern) => Array.from(text.matchAll(pattern), ([, it]) => Number(it.replace(",", "")));
  const upTo = (length) => Array.from({ length }, (_, at) => at + 1).join();
  expect(numbers(/^Proof (.*)/gm).join()).toBe(upTo(PATHS_OF_NINE));
  const drawn = numbers(/ {2}\[(\d+)\]$/gm);
  expect(drawn.join()).toBe(upTo(drawn.length));
  expect(Math.max(...new Set(numbers(/see \[(\d+)\]$/gm)))).toBe(drawn.length);
  expect(text.match(/^(13,700 proofs in all\.|Rules:|r\(9\) holds\.)$/gm)).toHaveLength(3);
});

test("the JSON has every path once, in the library's order, and a limit gives the start of that", async () => {
  const [one, three] = [await opened(9, 1), await opened(9, 3)];
  const json = JSON.parse(await printed(three, "r(9)", { json: true }));
  const paths = pathsOf(json);
  expect([new Set(paths).size, paths.length, json.hasMore]).toEqual([PATHS_OF_NINE, PATHS_OF_NINE, false]);
  expect(json.rules[json.nodes[json.roots.at(-1)].rule].text).toBe("r(y) :- r(x), n(y), x != y.");

  const places = [];
  await one.explain(
    "r(9)",
    probe((_, isWorker) => places.push(isWorker)),
  );
  expect(places.filter(Boolean).length, "batches that workers have of this list").toBeGreaterThan(8);

  const batches = [];
  batches.push(await one.explain("r(9)", { ...ALL, onProofs: (batch) => batches.push(batch) > 0 }));
  expect(batches.flatMap(pathsOf).join()).toBe(paths.join());
  for (const limit of [batches[0].roots.length, PATHS_OF_NINE - 1, PATHS_OF_NINE]) {
    const start = await three.explain("r(9)", { all: true, limit });
    expect([pathsOf(start).join(), start.hasMore]).toEqual([paths.slice(0, limit).join(), limit < PATHS_OF_NINE]);
  }
});

test("a short list stays on this thread, and the workers print a long one until the reader leaves", async () => {
  const problem = await opened(30, 2);
  const places = [];
  const write = (_, isWorker) => places.push(isWorker) < 7;
  await problem.explain("r(30)", { ...probe(write), limit: 100 });
  expect(places.splice(0)).toEqual([false]);
  expect(await problem.explain("r(30)", probe(write))).toMatchObject({ roots: [], hasMore: true });
  expect(places).toEqual([false, false, false, false, true, true, true]);
});

test("a dead worker or an abort ends the list, and the problem can be asked again", async () => {
  const problem = await opened(9, 2);
  const dying = probe(() => true, 0);
  await expect(problem.explain("r(9)", dying)).rejects.toThrow(/the worker that prints proofs failed/);

  const aborting = new AbortController();
  const abort = (_, isWorker) => (isWorker && aborting.abort(new Error("enough"))) || true;
  await expect(problem.explain("r(9)", { ...probe(abort), signal: aborting.signal })).rejects.toThrow("enough");
  expect((await problem.explain("r(9)", ALL)).roots).toHaveLength(PATHS_OF_NINE);
});

test("after a limit strikes, the JSON is whole", async () => {
  const [aborting, pieces] = [new AbortController(), []];
  const write = (piece) => {
    if (pieces.push(Buffer.from(piece).toString()) === 6) aborting.abort(new LimitError("time", "time is up"));
  };
  const told = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => told.mockRestore());
  const problem = await opened(30, 2);
  await printed(
    { changes: [], explain: (tuple, options) => problem.explain(tuple, { ...options, signal: aborting.signal }) },
    "r(30)",
    { json: true },
    { write },
  );
  const json = JSON.parse(pieces.join(""));
  expect([json.hasMore, new Set(pathsOf(json)).size]).toEqual([true, json.roots.length]);
  expect(told.mock.calls.join()).toContain("the list of proofs ends here: time is up");
});

test("the command ends well when its pipe is closed while workers print", async () => {
  const folder = mkdtempSync(join(tmpdir(), "backout-listing-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "p.dl"), complete(30));
  const command = fileURLToPath(new URL("../bin/backout.js", import.meta.url));
  const child = spawn(process.execPath, [command, "explain", "p.dl", "r(30)", "--all", "--limit", "0"], {
    cwd: folder,
  });
  const ended = once(child, "close");
  let [bytes, errors] = [0, ""];
  child.stderr.on("data", (text) => {
    errors += text;
  });
  for await (const { length } of child.stdout) {
    bytes += length;
    if (bytes > 12e6) break;
  }
  expect([await ended, errors]).toEqual([[0, null], ""]);
});

test("a spool gives back what has not fitted in memory", () => {
  const spool = new Spool(4);
  onTestFinished(() => spool.close());
  const numbers = Array.from({ length: 11 }, (_, at) => 2 ** (4 * at));
  for (const number of numbers) spool.push(number);
  expect([...spool]).toEqual(numbers);
});
