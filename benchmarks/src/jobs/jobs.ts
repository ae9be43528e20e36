import { runProgram, saveSnapshot } from "@backout/core";
import type { Results } from "../measurements.js";
import { drawProblem } from "../problems/draw.js";
import { checkStates } from "../problems/expected.js";
import type { ProblemFolder } from "../problems/folder.js";
import { openFolder } from "../problems/open.js";
import { answerCases, openAlone } from "./cases.js";
import { explainFirst } from "./explain.js";
import { timeGraph } from "./graph.js";
import { listProofs } from "./proofs.js";

/** The work that gets a fresh process. Operands and results are JSON. A job may give its result piece by piece. */
export const JOBS = {
  answerCases,
  openAlone,
  explainFirst,
  timeGraph,
  listProofs,
  drawProblem,
  runProgram,
  saveSnapshot,
  openSnapshot,
};

/** With the folder of the facts, so that the time includes their digests. */
async function openSnapshot(
  folder: ProblemFolder,
  snapshot: string,
  threads: number,
): Promise<Pick<Results["snapshot"], "opening" | "isChecked">> {
  const problem = await openFolder(folder, { snapshot, threads, only: { outputs: true } });
  try {
    return { opening: problem.seconds, ...checkStates(folder.expected, problem) };
  } finally {
    await problem.close();
  }
}
