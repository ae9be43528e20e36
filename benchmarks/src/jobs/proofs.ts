import { createHash } from "node:crypto";
import { pathToFileURL } from "node:url";
import { openProblem, type Problem } from "@backout/core";
import type { ProofRun } from "../measurements.js";
import { PROOF_PRINTER } from "../paths.js";
import type { ProblemFolder } from "../problems/folder.js";
import { openFolder, relationsWithFaults } from "../problems/open.js";
import { changedFaults } from "./explain.js";

/** The proofs of `reach(30)` are the simple paths from 1 to 30 in a complete graph: some 10²⁹. */
const PATHS = `.decl node, reach(x: number)
.decl edge(x: number, y: number)
node(x) :- x = range(1, 31).
edge(x, y) :- node(x), node(y), x != y.
reach(1).
reach(y) :- reach(x), edge(x, y).`;

/** The first run goes on for so many seconds, and the second lists what the first has. */
export type Extent = { readonly seconds: number } | Pick<ProofRun, "tuple" | "batches">;

/** Of the first fault that the update changed and that has proofs enough, or else the last. With no folder, of a synthetic tuple. */
export async function listProofs(folder: ProblemFolder | null, threads: number, extent: Extent): Promise<ProofRun> {
  const problem = await (folder === null
    ? openProblem({ program: { text: PATHS }, threads })
    : openFolder(folder, { threads, only: { relations: relationsWithFaults(folder) } }));
  try {
    if ("tuple" in extent) return await timeListing(problem, extent.tuple, (batches) => batches < extent.batches);
    const [first, ...others] =
      folder === null ? ["reach(30)"] : (await changedFaults(problem, folder)).map(({ tuple }) => tuple);
    const goesOn = (_: number, seconds: number): boolean => seconds < extent.seconds;
    let run = await timeListing(problem, first, goesOn);
    for (const tuple of others) if (run.seconds < extent.seconds) run = await timeListing(problem, tuple, goesOn);
    return run;
  } finally {
    await problem.close();
  }
}

/** The text is what `explain --all --limit 0` prints. It is counted, and written nowhere. */
async function timeListing(
  problem: Problem,
  tuple: string,
  goesOn: (batches: number, seconds: number) => boolean,
): Promise<ProofRun> {
  const called = performance.now();
  const run = { tuple, batches: 0, proofs: 0, bytes: 0, lastSha256: "", graphSeconds: 0, seconds: 0, callerSeconds: 0 };
  let start = performance.eventLoopUtilization();
  const write = (text: Uint8Array, { roots }: { roots: number }): boolean => {
    const elapsed = (performance.now() - called) / 1000;
    if (run.batches++ === 0) [run.graphSeconds, start] = [elapsed, performance.eventLoopUtilization()];
    run.proofs += roots;
    run.bytes += text.length;
    run.seconds = elapsed - run.graphSeconds;
    run.callerSeconds = performance.eventLoopUtilization(start).active / 1000;
    if (goesOn(run.batches, run.seconds)) return true;
    run.lastSha256 = createHash("sha256").update(text).digest("hex");
    return false;
  };
  const settings = { hasColors: false, hasUpdate: problem.changes.length > 0 };
  const printer = { module: pathToFileURL(PROOF_PRINTER), settings, write };
  await problem.explain(tuple, { all: true, limit: Number.POSITIVE_INFINITY, printer });
  return run;
}
