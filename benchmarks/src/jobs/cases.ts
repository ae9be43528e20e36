import { type Attempt, METHODS, type Results } from "../measurements.js";
import { checkStates } from "../problems/expected.js";
import type { ProblemFolder } from "../problems/folder.js";
import { openFolder } from "../problems/open.js";
import type { Settings } from "../settings.js";
import { PhaseClock } from "./phases.js";
import { TeamClock } from "./team-clock.js";

/**
 * Loads a problem once, and asks each method for an answer to each fault set. Indexes and compiled code stay warm from
 * one answer to the next, so `exact` does all its cases first, and `ddmin`, the baseline, comes last and warmest.
 */
export async function* answerCases(folder: ProblemFolder, settings: Settings): AsyncIterable<Results["cases"]> {
  const { groupBy, localize } = folder.given;
  const { threads, caseLimit, baselineLimit = caseLimit } = settings;
  const shared = new TeamClock();
  const problem = await openFolder(folder, { threads });
  try {
    const serialSeconds = problem.seconds.evaluate - shared.seconds;
    const opened = { opening: problem.seconds, serialSeconds, ...checkStates(folder.expected, problem) };
    const attempts: Attempt[] = [];
    const soFar = (): Results["cases"] => ({ ...opened, peakBytes: 1024 * process.resourceUsage().maxRSS, attempts });
    yield soFar();
    const clock = new PhaseClock();
    for (const method of METHODS.filter((it) => settings.methods.includes(it))) {
      for (const { name, intent } of folder.faultSets) {
        // Amending drops the bounds and slices that the problem keeps, so that each answer pays for its own.
        if (method !== "ddmin" && attempts.at(-1)?.phases.bounds) await problem.amend([]);
        clock.reset();
        const timeLimit = method === "ddmin" ? baselineLimit : caseLimit;
        const options = { method, timeLimit, groupBy, accounts: method === "exact" };
        const {
          status,
          tests,
          seconds,
          groups,
          method: answeredBy,
        } = await problem[localize ? "localize" : "rollback"](intent, options);
        const timing = { seconds, isCutOff: seconds >= timeLimit, phases: clock.phasesOf(seconds) };
        attempts.push({ faults: name, method, answeredBy, status, size: groups.length, tests, ...timing });
        yield soFar();
      }
    }
  } finally {
    await problem.close();
  }
}

/** As `answerCases` opens the problem, but on one thread. */
export async function openAlone(folder: ProblemFolder): Promise<Results["alone"]> {
  const problem = await openFolder(folder, { threads: 1 });
  try {
    return { opening: problem.seconds, ...checkStates(folder.expected, problem) };
  } finally {
    await problem.close();
  }
}
