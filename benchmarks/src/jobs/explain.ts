import { type Fault, InputError, type Problem } from "@backout/core";
import type { Results } from "../measurements.js";
import type { ProblemFolder } from "../problems/folder.js";
import { openFolder } from "../problems/open.js";

/** Explains one changed tuple, with only the update behind it. An inserted one if there is any: a removed one keeps its old ranks. */
export async function explainFirst(folder: ProblemFolder, threads: number): Promise<Results["explain"]> {
  const problem = await openFolder(folder, { threads });
  try {
    const changed = await changedFaults(problem, folder);
    const fault = changed.find(({ kind }) => kind === "existing") ?? changed[0];
    const start = performance.now();
    const { roots, nodes } = await problem.explain(fault.tuple);
    const seconds = (performance.now() - start) / 1000;
    return { opening: problem.seconds, tuple: fault.tuple, seconds, isLowest: !nodes[roots[0]].mayNotBeLowest };
  } finally {
    await problem.close();
  }
}

/** One at least. */
export async function changedFaults(problem: Problem, { name, faultSets }: ProblemFolder): Promise<Fault[]> {
  const lists = await Promise.all(faultSets.map(({ intent }) => problem.faults(intent)));
  const changed = lists.flatMap(({ faults }) => faults).filter(({ wasWrongBefore }) => !wasWrongBefore);
  if (changed.length > 0) return changed;
  throw new InputError({ message: `the update changes no fault of ${name}`, mend: "Name one that it does." });
}
