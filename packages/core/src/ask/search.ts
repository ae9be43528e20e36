import { byCost, byDdmin, settle } from "@backout/repair";
import type { Answer } from "../answer.js";
import type { Inquiry } from "./inquiry.js";
import { acrossNumberings } from "./steps/numberings.js";
import { byPaperAlone, byShrunkPaper } from "./steps/paper.js";
import { MOST_TRIALS } from "./steps/shrink.js";
import { bySingleGroup } from "./steps/single-group.js";
import { bySlice, type KeptSlices, unlessLimited } from "./steps/slice.js";
import { DONE, type Done, GRACE_MILLISECONDS, type Obstacle, type Step } from "./steps/step.js";
import { amongSuspects } from "./steps/suspects.js";

type Method = Answer["method"];

/** The last obstacle, if there has been one. */
interface Sofar {
  readonly kind?: Obstacle["kind"];
  readonly reason: string;
  readonly kept: KeptSlices;
}

interface Row {
  /** The methods that take this step, each with the obstacles after which it does. `none` is where there has been none. */
  readonly when: Partial<Record<Method, readonly (Obstacle["kind"] | "none")[]>>;
  /** To which an answer that it finds is credited. */
  readonly method: Method;
  readonly grace?: number;
  run(inquiry: Inquiry, sofar: Sofar): Step;
}

const WITHOUT_SLICE = ["large", "opaque"] as const;

/** What is tried, in this order, until a step is done. */
const STEPS: readonly Row[] = [
  // Proves that its answer works.
  { run: byPaperAlone, method: "paper", when: { paper: ["none"] } },
  // Proves a minimum, where one group of the least cost is an answer.
  {
    run: (inquiry, { kept }) => unlessLimited(inquiry, bySingleGroup(inquiry, kept)),
    method: "exact",
    when: { exact: ["none"], paper: ["stuck"] },
  },
  // Both prove a minimum, or that there is no answer.
  {
    run: (inquiry, { kept }) =>
      unlessLimited(inquiry, (inquiry.posed.dependsOnOrd ? acrossNumberings : bySlice)(inquiry, kept)),
    method: "exact",
    grace: GRACE_MILLISECONDS,
    when: { exact: ["none"], paper: ["stuck"] },
  },
  { run: byEveryMix, method: "exact", when: { exact: ["dear"], paper: ["dear"] } },
  // All three prove that no single group can be dropped from the answer.
  { run: byShrunkPaper, method: "paper", when: { exact: WITHOUT_SLICE } },
  { run: amongSuspects, method: "ddmin", when: { exact: WITHOUT_SLICE, paper: WITHOUT_SLICE } },
  { run: byDeltaDebugging, method: "ddmin", when: { exact: WITHOUT_SLICE, paper: WITHOUT_SLICE, ddmin: ["none"] } },
  // Proves a minimum, where few mixes are cheaper than the answer.
  { run: byCheaperMixes, method: "exact", when: { exact: ["unproven"] } },
];

/** Leaves the answers and the bound in the inquiry's search. */
export async function takeSteps(inquiry: Inquiry, asked: Method, kept: KeptSlices): Promise<Done & { method: Method }> {
  const { search } = inquiry;
  let method = asked;
  let sofar: Sofar = { reason: "", kept };
  for (const step of STEPS) {
    if (!step.when[asked]?.includes(sofar.kind ?? "none")) continue;
    const [best] = search.answers;
    const ending: Done | Obstacle | undefined = await search.run(step.run(inquiry, sofar), step.grace);
    if (best === undefined || best !== search.answers[0]) ({ method } = step);
    if (ending?.kind === "done") return { ...ending, method };
    if (search.isLate) break;
    if (ending) sofar = { ...ending, kept };
  }
  return { ...DONE, method };
}

async function* byEveryMix({ search, question }: Inquiry): Step {
  // The far state is at hand, and may be all that the time allows.
  if (question.deadline !== undefined) yield search.allowed;
  yield* byCost(search, Number.POSITIVE_INFINITY);
  return DONE;
}

async function* byCheaperMixes(inquiry: Inquiry): Step {
  yield* settle(inquiry.search, inquiry.affordableTrials(0, MOST_TRIALS));
  return DONE;
}

async function* byDeltaDebugging({ search, setting }: Inquiry, { reason }: Pick<Obstacle, "reason">): Step {
  if (reason) setting.notes.push(`Delta debugging was used, because ${reason}.`);
  yield* byDdmin(search);
  return { kind: "unproven", reason };
}
