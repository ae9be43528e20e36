import { InputError, type Intent, type Problem, type Taken } from "@backout/core";
import { isFound, isInSource, type Verdict } from "./answer/verdict.js";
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
  const { revisions } = job;
  if (revisions !== undefined && isInSource(answer) && (writeUpdate ?? writeFacts) !== undefined) {
    const whole = (remainder: Problem): Promise<void> =>
      takeAnswer(remainder, { verb: "rollback", changes: [] }, { writeUpdate, writeFacts }, job);
    return job.call("write", (call) => revisions.withRemainder(answer, { ...call, timeLimit: undefined }, whole));
  }
  if (writeUpdate !== undefined) await problem.writeUpdate(answer, writeUpdate);
  // A search may use up the time limit, and the answer that it ends with is still to be written.
  if (writeFacts !== undefined)
    await job.call("write", (call) => problem.writeFacts(answer, writeFacts, { ...call, timeLimit: undefined }));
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
  const [{ answer }, { revisions }] = [verdict, job];
  if (file === undefined || revisions === undefined || !isFound(answer)) return { verdict };
  try {
    const options = { timeLimit: undefined, mustBeExact: keep !== undefined };
    const patch = await job.call("write", (call) => revisions.patch(answer, intent, { ...call, ...options }));
    await writeReportFile(file, patch.bytes);
    const notes = [...answer.notes, ...(patch.note === undefined ? [] : [patch.note])];
    return { verdict: { ...verdict, answer: { ...answer, notes }, patch: { ...patch, file } } };
  } catch (error) {
    if (error instanceof InputError) return { verdict, refusal: error };
    throw error;
  }
}
