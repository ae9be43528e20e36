import { EvaluationError, LimitError } from "@backout/datalog/model";
import { UnboundedError } from "@backout/evaluator";
import type { Answer } from "../answer.js";
import type { Finding, Obstacle } from "./finding.js";
import type { Inquiry } from "./inquiry.js";
import { acrossNumberings } from "./numberings.js";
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

/** What is tried, in this order, until a step has a finding that the engine confirms. */
const STEPS: readonly Step[] = [
  // Both prove nothing. They only tell whether derivations can be trusted.
  { run: orderedPath, when: { paper: ["none"] } },
  { run: numberedPath, when: { exact: ["none"] } },
  // Proves that its answer works.
  { run: byPaper, when: { paper: ["none"] } },
  // Proves a minimum, where one group of the least cost is an answer.
  { run: (inquiry) => bySingleGroup(inquiry).catch(asObstacle), when: { exact: ["none"], paper: ["stuck"] } },
  // Proves a minimum, or that there is no answer.
  {
    run: (inquiry) => acrossNumberings(inquiry, bySlices).catch(asObstacle),
    when: { exact: ["none"], paper: ["stuck"] },
  },
  // All three prove that no single group can be dropped from the answer.
  { run: byShrunkPaper, when: { exact: ["large", "opaque"] } },
  { run: amongSuspects, when: { exact: ["large", "opaque"], paper: ["large", "opaque"] } },
  { run: byDeltaDebugging, when: { exact: ["large", "opaque"], paper: ["large", "opaque"], ddmin: ["none"] } },
];

/** Each answer of the finding has passed the whole intended output, in the state that a plain run gives. */
export async function search(inquiry: Inquiry, method: Answer["method"]): Promise<Finding> {
  let obstacle: Obstacle | undefined;
  for (const { when, run } of STEPS) {
    const claimed = when[method]?.includes(obstacle?.kind ?? "none") ? await run(inquiry, obstacle) : undefined;
    const result = claimed !== undefined && "outcome" in claimed ? await confirmed(inquiry, claimed) : claimed;
    if (result !== undefined && "outcome" in result) return result;
    obstacle = result ?? obstacle;
  }
  throw new Error(`no step of the search follows "${obstacle?.kind}"`);
}

/** Where the engine refutes an answer, all that was claimed with it is void. */
async function confirmed(inquiry: Inquiry, finding: Finding): Promise<Finding | Obstacle> {
  const { method, outcome } = finding;
  if (!("answers" in outcome)) return finding;
  const { tests } = outcome;
  const answers = await inquiry.confirmed(outcome.answers);
  if (answers.length === outcome.answers.length) return finding;
  inquiry.lowerBound = 0;
  if (answers.length > 0) return { method, outcome: { status: "verified", answers, lowerBound: 0, tests } };
  if (inquiry.isLate) return { method, outcome: { status: "unknown", reason: "time", lowerBound: 0, tests } };
  inquiry.spentTests += tests;
  return { kind: "opaque", reason: "the answer that was found first fails on a plain run" };
}

/** The exact method under one numbering, on the kind of slice that the bounds allow. */
async function bySlices(inquiry: Inquiry): Promise<Finding | Obstacle> {
  try {
    const result = await bySlice(inquiry);
    if ("outcome" in result) return result;
    if (result.kind === "loose") return await byRelaxedSlice(inquiry);
    return result.kind === "contested" ? await byContestedSlice(inquiry) : result;
  } catch (error) {
    return asObstacle(error);
  }
}

/** Where the work towards a slice has no bounds or meets a limit, other steps go on. */
function asObstacle(error: unknown): Obstacle {
  if (error instanceof UnboundedError) return { kind: "opaque", reason: error.message };
  if (error instanceof EvaluationError) return { kind: "opaque", reason: "a term is undefined under some numbering" };
  if (!(error instanceof LimitError)) throw error;
  const reason = error.limit === "time" ? "the time limit left no time to read all derivations" : error.message;
  return { kind: "large", reason };
}
