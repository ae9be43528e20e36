import { existsSync } from "node:fs";
import { join } from "node:path";
import { runJob } from "../jobs/run-job.js";
import { SYNTHETIC_ANALYSIS } from "../paths.js";
import { withScratch } from "../scratch.js";
import type { Settings } from "../settings.js";
import { type ProblemFolder, readProblemFolder } from "./folder.js";
import { writeSyntheticFacts } from "./synthetic.js";

export const SCALES = [1, 10] as const;

export function syntheticName(scale: number): string {
  return `synthetic-${scale}x`;
}

/** The synthetic problem of one scale. It is drawn once, and kept beside the results. */
export async function syntheticFolder(scale: number, { out, size, seed, timeout }: Settings): Promise<ProblemFolder> {
  const parent = join(out, "problems", `size-${size}-seed-${seed}`);
  const folder = join(parent, syntheticName(scale));
  if (!existsSync(folder)) {
    // On the same file system, so that the problem's links outlast the drawing.
    await withScratch(parent, async (facts) => {
      writeSyntheticFacts(facts, scale * size, seed);
      const relations = ["Allocate", "Move", "Load", "Store", "Call"];
      await runJob("drawProblem", [{ analysis: SYNTHETIC_ANALYSIS, facts, out: folder, seed, relations }], timeout);
    });
  }
  return readProblemFolder(folder, { analysis: SYNTHETIC_ANALYSIS }, true);
}
