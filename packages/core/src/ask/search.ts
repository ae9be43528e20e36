import { LimitError } from "@backout/datalog/model";
import { UnboundedError } from "@backout/evaluator";
import type { Answer } from "../answer.js";
import type { Finding, Obstacle } from "./finding.js";
import type { Inquiry } from "./inquiry.js";
import { noteOnOrder } from "./order.js";
import { holdToPlainRuns } from "./plain-runs.js";
import { amongSuspects } from "./steps/among-suspects.js";
import { byContestedSlice } from "./steps/contested-slice.js";
import { byDeltaDebugging } from "./steps/delta-debugging.js";
import { byPaper, byShrunkPaper } from "./steps/paper.js";
import { byRelaxedSlice } from "./steps/relaxed-slice.js";
import { bySingleGroup } from "./steps/single-group.js";
import { bySlice, numberedPath, orderedPath } from "./steps/slice.js";

interface Step {
  /** The methods that take this step, each with the obstacles after which it does. `none` is where there has been none. */
  readonly when: Partial<Record<Answer["method"], readonly (Obstacle["kind"] | "none")[]>>;
  /** Gives a finding, a new obstacle, or nothing. */
  run(inquiry: Inquiry, obstacle: Obstacle | undefined): Promise<Finding | Obstacle | undefined>;
}

/** What is tried, in this order, until a step has a finding. */
const STEPS: readonly Step[] = [
  // Both prove nothing. They only tell whether derivations can be trusted.
  { run: orderedPath, when: { paper: ["none"] } },
  { run: numberedPath, when: { exact: ["none"] } },
  // Proves that its answer works.
  { run: byPaper, when: { paper: ["none"] } },
  // Proves a minimum, where one group of the least cost is an answer.
  { run: slicing(bySingleGroup), when: { exact: ["none"], paper: ["stuck"] } },
  // All three prove a minimum, or that there is no answer.
  { run: slicing(bySlice), when: { exact: ["none"], paper: ["stuck"] } },
  { run: slicing(byRelaxedSlice), when: { exact: ["loose"], paper: ["loose"] } },
  { run: slicing(byContestedSlice), when: { exact: ["contested"] } },
  // All three prove that no single group can be dropped from the answer.
  { run: byShrunkPaper, when: { exact: ["large", "opaque"] } },
  { run: amongSuspects, when: { exact: ["large", "opaque"], paper: ["large", "opaque"] } },
  { run: byDeltaDebugging, when: { exact: ["large", "opaque"], paper: ["large", "opaque"], ddmin: ["none"] } },
];

export async function search(inquiry: Inquiry, method: Answer["method"]): Promise<Finding> {
  let obstacle: Obstacle | undefined;
  for (const { when, run } of STEPS) {
    const result = when[method]?.includes(obstacle?.kind ?? "none") ? await run(inquiry, obstacle) : undefined;
    if (result !== undefined && "outcome" in result) {
      const outcome = { ...result.outcome, tests: result.outcome.tests + inquiry.spentTests };
      return concluded(inquiry, await holdToPlainRuns(inquiry, { ...result, outcome }));
    }
    obstacle = result ?? obstacle;
  }
  throw new Error(`no step of the search follows "${obstacle?.kind}"`);
}

/** Adds what the steps before the last have learnt. */
function concluded({ notes, unresolved, ordered, lowerBound }: Inquiry, finding: Finding): Finding {
  const { outcome, holdsInEveryOrder = false } = finding;
  if (unresolved)
    notes.push(`A part of the update was passed over, because with it ${unresolved.message}. It may yet be an answer.`);
  if ("answers" in outcome) notes.push(...noteOnOrder(ordered, holdsInEveryOrder));
  if (outcome.status === "impossible") return finding;
  return { ...finding, outcome: { ...outcome, lowerBound: Math.max(outcome.lowerBound, lowerBound) } };
}

/** For a step that works towards a slice: where that has no bounds or meets a limit, others go on. */
function slicing(run: Step["run"]): Step["run"] {
  return (inquiry, obstacle) =>
    run(inquiry, obstacle).catch((error: unknown): Obstacle => {
      if (error instanceof UnboundedError) return { kind: "opaque", reason: error.message };
      if (!(error instanceof LimitError)) throw error;
      return {
        kind: "large",
        reason: error.limit === "time" ? "the time limit left no time to read all derivations" : error.message,
      };
    });
}
