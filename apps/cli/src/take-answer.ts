import { InputError, type Intent, type Problem, type Taken } from "@backout/core";
import type { Finding } from "@backout/git";
import { isFound, type Verdict } from "./answer/verdict.js";
import type { Job } from "./job.js";
import { writeReportFile } from "./output/report-file.js";

interface Targets {
  readonly writeUpdate?: string;
  readonly writeFacts?: string;
}

/** Writes what is left of the update once an answer is taken. */
export async function takeAnswer(
  problem: Problem,
  answer: Taken,
  { writeUpdate, writeFacts }: Targets,
  job: Job,
): Promise<void> {
  if (writeUpdate !== undefined) await problem.writeUpdate(answer, writeUpdate);
  // A search may use up the time limit, and the answer that it ends with is still to be written.
  if (writeFacts !== undefined)
    await job.call("write", (call) => problem.writeFacts(answer, writeFacts, { ...call, timeLimit: undefined }));
}

/** An answer of hunks leaves the whole update that leads to its mix. */
export async function takeFinding(problem: Problem, finding: Finding, targets: Targets, job: Job): Promise<void> {
  const [{ reading, onFacts }, { revisions }] = [finding, job];
  if (reading === undefined || revisions === undefined) return takeAnswer(problem, onFacts, targets, job);
  if ((targets.writeUpdate ?? targets.writeFacts) === undefined) return;
  const whole = (left: Problem): Promise<void> => takeAnswer(left, { verb: "rollback", changes: [] }, targets, job);
  await job.call("write", (call) => revisions.withReading(reading, { ...call, timeLimit: undefined }, whole));
}

export function warnOfUnwrittenRules(problem: Problem, { writeUpdate, writeFacts }: Targets, job: Job): void {
  const targets = [writeUpdate, writeFacts].filter((target) => target !== undefined);
  if (targets.length > 0 && problem.compared.changedRules > 0) {
    job.warn({
      message: `the update changes rules too, and only its facts are in ${targets.join(" and ")}`,
      mend: "Edit the program as the answer says.",
    });
  }
}

/** Writes the patch, if one is asked for. Where there can be none, the answer is still to be shown, so the error is returned. */
export async function withPatch(
  verdict: Verdict,
  intent: Intent,
  { patch: file, keep }: { readonly patch?: string; readonly keep?: readonly string[] },
  job: Job,
): Promise<{ verdict: Verdict; refusal?: InputError }> {
  const { revisions } = job;
  if (file === undefined || revisions === undefined || !verdict.answer || !isFound(verdict.answer)) return { verdict };
  const { answer } = verdict;
  try {
    const options = { timeLimit: undefined, mustBeExact: keep !== undefined };
    const patch = await job.call("write", (call) => revisions.patch(verdict, intent, { ...call, ...options }));
    await writeReportFile(file, patch.bytes);
    const notes = [...answer.notes, ...(patch.note === undefined ? [] : [patch.note])];
    return { verdict: { ...verdict, answer: { ...answer, notes }, patch: { ...patch, file } } };
  } catch (error) {
    if (error instanceof InputError) return { verdict, refusal: error };
    throw error;
  }
}
