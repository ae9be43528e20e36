import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "@backout/datalog/model";
import { describeEnvironment } from "./environment.js";
import { lastResultIn } from "./jobs/run-job.js";
import { savedMeasurement, saveMeasurement } from "./measurement-files.js";
import { GENERAL, GENERAL_PARTS, type Measurement, type Part, PROBLEM_PARTS, type Results } from "./measurements.js";
import { MEASURE_GENERAL } from "./parts/general-parts.js";
import { MEASURE_PROBLEM } from "./parts/problem-parts.js";
import { requireSouffle } from "./parts/souffle.js";
import { type ProblemFolder, readProblemFolder } from "./problems/folder.js";
import { givenIn } from "./problems/given.js";
import { blocksOf } from "./problems/lines.js";
import { SCALES, syntheticFolder, syntheticName } from "./problems/synthetic-folder.js";
import { ProcessFailure } from "./process.js";
import type { Settings } from "./settings.js";

type Task = Pick<Measurement, "subject" | "part" | "isSynthetic" | "conditions">;

/** Measures this shard's part of what is not measured yet, one process at a time. With no paths, on the synthetic workload. */
export async function runBatch(paths: readonly string[], settings: Settings): Promise<void> {
  const { parts, shard, threads, size, seed, listingSeconds, repeats } = settings;
  const given = paths
    .map((path) => readProblemFolder(path, givenIn(settings)))
    .sort((a, b) => (a.name < b.name ? -1 : 1));
  checkBatch(given, settings);
  const problems =
    given.length > 0 ? given.map((it) => async () => it) : SCALES.map((it) => () => syntheticFolder(it, settings));
  const isOurs = (turn: number): boolean => turn % shard.count === shard.index - 1;
  // All parts of a problem stay in one shard, so that each ratio is of two times on one machine.
  if (PROBLEM_PARTS.some((part) => parts.includes(part))) {
    for (const problem of problems.filter((_, turn) => isOurs(turn))) await measureProblem(await problem(), settings);
  }
  for (const part of GENERAL_PARTS.filter((it) => parts.includes(it) && isOurs(problems.length))) {
    const own = part === "paths" ? { listingSeconds } : { size, seed, ...(repeats && { repeats }) };
    const task = { subject: GENERAL, part, isSynthetic: part !== "example", conditions: { threads, ...own } };
    await unlessMeasured(task, settings, () => MEASURE_GENERAL[part](settings));
  }
}

function checkBatch(problems: readonly ProblemFolder[], settings: Settings): void {
  const { parts, realDdmin } = settings;
  if (parts.includes("souffle") || parts.includes("real-ddmin")) requireSouffle(settings);
  for (const { name } of problems.filter(({ name }, at) => name === problems[at - 1]?.name))
    throw new InputError({ message: `two problems are named ${name}`, mend: "Give their folders different names." });
  const cases =
    problems.length > 0
      ? problems.flatMap(({ name, faultSets }) => faultSets.map((faults) => `${name}:${faults.name}`))
      : SCALES.flatMap((scale) => [1, 2, 3, 4].map((faults) => `${syntheticName(scale)}:${faults}`));
  if (parts.includes("real-ddmin") && !cases.includes(`${realDdmin?.problem}:${realDdmin?.faults}`))
    throw new InputError({
      message: "--real-ddmin names no case of this batch",
      mend: `Name one, such as ${cases[0]}.`,
    });
}

async function measureProblem(folder: ProblemFolder, settings: Settings): Promise<void> {
  const { parts, threads, methods, caseLimit, baselineLimit, realDdmin, listingSeconds } = settings;
  const { name: subject, isSynthetic } = folder;
  const hash = createHash("sha256");
  const { analysis, change, faultSets, given } = folder;
  for (const path of [analysis, change.update, change.newProgram, ...faultSets.map(({ intent }) => intent.faults)])
    if (path !== undefined) hash.update(readFileSync(path));
  hash.update(JSON.stringify({ ...given, analysis: undefined, newAnalysis: undefined }));
  const shared = { threads, problemSha256: hash.digest("hex") };
  const own: Partial<Record<Part, object>> = {
    cases: { methods, caseLimit, baselineLimit },
    proofs: { listingSeconds },
    "real-ddmin": realDdmin,
  };
  for (const part of PROBLEM_PARTS.filter((it) => parts.includes(it))) {
    if (part === "real-ddmin" && realDdmin?.problem !== subject) continue;
    await unlessMeasured({ subject, part, isSynthetic, conditions: { ...shared, ...own[part] } }, settings, () => {
      for (const facts of [folder.facts, change.newFacts]) if (facts !== undefined) readIntoCache(facts);
      return MEASURE_PROBLEM[part](folder, settings);
    });
  }
}

/** So that neither side pays for the disk, whichever runs first. */
function readIntoCache(folder: string): void {
  const files = readdirSync(folder).map((name) => join(folder, name));
  for (const path of files.filter((it) => statSync(it).isFile())) for (const _ of blocksOf(path));
}

/** A failure is saved and told, and the batch goes on. The next batch tries it again. */
async function unlessMeasured(task: Task, settings: Settings, work: () => Promise<Results[Part]>): Promise<void> {
  const label = `${task.subject} ${task.part}`;
  const saved = settings.redo ? undefined : savedMeasurement(settings.out, task.subject, task.part);
  if (saved !== undefined && saved.failure === undefined && isDeepStrictEqual(saved.conditions, task.conditions)) {
    console.error(`${label}: kept from ${saved.startedAt}`);
    return;
  }
  const start = new Date();
  const measurement = {
    ...task,
    environment: describeEnvironment(settings.souffleVersion),
    startedAt: start.toISOString(),
  };
  try {
    saveMeasurement(settings.out, { ...measurement, result: await work() });
    console.error(`${label}: measured, which took ${((Date.now() - start.getTime()) / 1000).toFixed(1)} s`);
  } catch (error) {
    const failure = error instanceof Error ? error.message : String(error);
    // The answers that were given before a timeout stand.
    const isPartial = task.part === "cases" && error instanceof ProcessFailure;
    const result = isPartial ? (lastResultIn(error.stdout) as Results["cases"] | undefined) : undefined;
    saveMeasurement(settings.out, { ...measurement, result, failure });
    console.error(`${label}: FAILED: ${failure}`);
  }
}
