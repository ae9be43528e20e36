import { LimitError } from "@backout/datalog/model";
import { UnboundedError } from "@backout/evaluator";
import type { Answer } from "../answer.js";
import type { Finding, Obstacle } from "./finding.js";
import type { Inquiry } from "./inquiry.js";
import { holdToPlainRuns } from "./plain-runs.js";
import { byDeltaDebugging } from "./steps/delta-debugging.js";
import { byPaper, byShrunkPaper } from "./steps/paper.js";
import { byRelaxedSlice } from "./steps/relaxed-slice.js";
import { bySingleGroup } from "./steps/single-group.js";
import { bySlice, orderedPath } from "./steps/slice.js";

interface Step {
  /** The methods that take this step, each with the obstacles after which it does. `none` is where there has been none. */
  readonly when: Partial<Record<Answer["method"], readonly (Obstacle["kind"] | "none")[]>>;
  /** Gives a finding, a new obstacle, or nothing. */
  run(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding | Obstacle | undefined>;
}

/** What is tried, in this order, until a step has a finding. */
const STEPS: readonly Step[] = [
  // Proves nothing. It only tells whether derivations can be trusted.
  { run: async (inquiry) => orderedPath(inquiry), when: { exact: ["none"], paper: ["none"] } },
  // Proves that its answer works.
  { run: byPaper, when: { paper: ["none"] } },
  // Proves a minimum, where one group of the least cost is an answer.
  { run: slicing(bySingleGroup), when: { exact: ["none"], paper: ["stuck"] } },
  // Both prove a minimum, or that there is no answer.
  { run: slicing(bySlice), when: { exact: ["none"], paper: ["stuck"] } },
  { run: slicing(byRelaxedSlice), when: { exact: ["loose"], paper: ["loose"] } },
  // Both prove that no single group can be dropped from the answer.
  { run: byShrunkPaper, when: { exact: ["large"] } },
  { run: byDeltaDebugging, when: { exact: ["large", "opaque"], paper: ["large", "opaque"], ddmin: ["none"] } },
];

export async function search(inquiry: Inquiry, method: Answer["method"]): Promise<Finding> {
  let obstacle: Obstacle | undefined;
  for (const { when, run } of STEPS) {
    const result = when[method]?.includes(obstacle?.kind ?? "none") ? await run(inquiry, obstacle) : undefined;
    if (result !== undefined && "outcome" in result) {
      const outcome = { ...result.outcome, tests: result.outcome.tests + inquiry.spentTests };
      return holdToPlainRuns(inquiry, { ...result, outcome });
    }
    obstacle = result ?? obstacle;
  }
  throw new Error(`no step of the search follows "${obstacle?.kind}"`);
}

/** For a step that works towards a slice: where that has no bounds or meets a limit, others go on. */
function slicing(run: Step["run"]): Step["run"] {
  return (inquiry, obstacle) =>
    run(inquiry, obstacle).catch((error: unknown): Obstacle => {
      if (error instanceof UnboundedError) return { kind: "opaque", reason: error.message };
      if (!(error instanceof LimitError)) throw error;
      return {
        kind: "large",
        reason: error.limit === "time" ? "the time limit left no time for the slice" : error.message,
      };
    });
}
