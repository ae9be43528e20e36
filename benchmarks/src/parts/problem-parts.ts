import { join } from "node:path";
import { runJob } from "../jobs/run-job.js";
import type { ProblemPart, Results, SavedAndOpened } from "../measurements.js";
import { COMMAND } from "../paths.js";
import { checkOutputFiles } from "../problems/expected.js";
import type { ProblemFolder } from "../problems/folder.js";
import { readingOf, readingWords, wordsOf } from "../problems/given.js";
import { measure } from "../process.js";
import { withScratch } from "../scratch.js";
import type { Settings } from "../settings.js";
import { compareListings } from "./proofs.js";
import { compiledFor, runFlags } from "./souffle.js";

type Measurer<P extends ProblemPart> = (folder: ProblemFolder, settings: Settings) => Promise<Results[P]>;

export const MEASURE_PROBLEM: { readonly [P in ProblemPart]: Measurer<P> } = {
  souffle: (folder, settings) => wholeRun([compiledFor(folder, settings)], folder, settings),
  run: (folder, settings) =>
    wholeRun([process.execPath, COMMAND, "run", folder.analysis, ...readingWords(folder.given)], folder, settings),
  cold: coldRollback,
  cases: async (folder, settings) => (await runJob("answerCases", [folder, settings], settings.timeout)).result,
  alone: async (folder, { timeout }) => (await runJob("openAlone", [folder], timeout)).result,
  explain: async (folder, { threads, timeout }) => (await runJob("explainFirst", [folder, threads], timeout)).result,
  proofs: compareListings,
  snapshot: async (folder, settings) => ({
    ...(await saveAndOpen(folder, false, settings)),
    compressed: await saveAndOpen(folder, true, settings),
  }),
  "real-ddmin": async (folder, settings) => (await import("./real-ddmin.js")).runRealDdmin(folder, settings),
};

function wholeRun(command: readonly string[], folder: ProblemFolder, settings: Settings): Promise<Results["run"]> {
  return withScratch(settings.scratch, async (outputs) => {
    const flags = runFlags(folder.facts, outputs, settings);
    const { seconds, peakBytes } = await measure([...command, ...flags], settings.timeout);
    return { seconds, peakBytes, ...checkOutputFiles(folder.expected, outputs) };
  });
}

async function coldRollback(folder: ProblemFolder, { threads, timeout }: Settings): Promise<Results["cold"]> {
  const { analysis, facts, change, faultSets, given } = folder;
  const [faults] = faultSets;
  const { noNew, noLost, groupBy } = given;
  const flags = { factDir: facts, ...change, faults: faults.intent.faults, noNew, noLost, groupBy, jobs: threads };
  const words = [analysis, ...wordsOf(flags), ...readingWords(given), "--json"];
  const { stdout, ...usage } = await measure(
    [process.execPath, COMMAND, given.localize ? "localize" : "rollback", ...words],
    timeout,
  );
  const answer = JSON.parse(stdout) as { changes: unknown[]; groups?: unknown[]; seconds: Results["cold"]["phases"] };
  return { ...usage, faults: faults.name, size: (answer.groups ?? answer.changes).length, phases: answer.seconds };
}

function saveAndOpen(
  folder: ProblemFolder,
  compress: boolean,
  { scratch, threads, timeout }: Settings,
): Promise<SavedAndOpened> {
  return withScratch(scratch, async (place) => {
    const options = {
      program: folder.analysis,
      facts: folder.facts,
      ...readingOf(folder.given),
      file: join(place, "snapshot"),
      threads,
      compress,
    };
    const { result: saved } = await runJob("saveSnapshot", [options], timeout);
    const { result: opened } = await runJob("openSnapshot", [folder, options.file, threads], timeout);
    return { bytes: saved.bytes, saving: saved.seconds, ...opened };
  });
}
