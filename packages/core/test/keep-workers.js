import { openProblem } from "@backout/core";
import { beforeAll } from "vitest";

/** Keeps a problem open for all tests of a file. Otherwise each of their own would start the workers and HiGHS again. */
export function keepWorkers() {
  beforeAll(async () => {
    const problem = await openProblem({ program: { text: "" }, facts: {} });
    return () => problem.close();
  });
}
