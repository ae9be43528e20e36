/** Finds what a verdict owes to a change of the rules or of the settings, and not to the code. */
import { isDeepStrictEqual } from "node:util";
import { type FaultList, type Hidden, InputError, type Intent, LimitError, type Problem } from "@backout/core";
import { locateChanges } from "./answer/positions.js";
import { openFromFlags, type ProblemFlags } from "./flags/problem.js";
import { intentOf, type QuestionFlags } from "./flags/question.js";
import { Job } from "./job.js";
import { locate } from "./problem-folder.js";
import { type Setting, settingsPaths } from "./settings/file.js";
import type { Invocation } from "./settings/invocation.js";

export interface Disclosure {
  readonly hidden?: Hidden;
  /** The file in force, and the keys whose commands backout has taken from it. */
  readonly settings?: { readonly file: string; readonly commands: readonly string[] };
  readonly changedSettings?: ChangedSettings;
}

export interface ChangedSettings {
  readonly file: string;
  readonly keys: readonly { readonly key: string; readonly before?: Setting; readonly after?: Setting }[];
  /** For a pass: the faults under the old settings, or why those give no verdict. */
  readonly faults?: FaultList;
  readonly failure?: string;
}

export async function disclose(
  problem: Problem,
  intent: Intent,
  faults: FaultList | undefined,
  invocation: Invocation | undefined,
  job: Job,
): Promise<Disclosure> {
  const [settings, isPass] = [invocation?.settings, faults?.count === 0];
  return {
    hidden: isPass ? await hiddenIn(problem, intent, job) : undefined,
    settings: invocation && settings && { file: settings.file, commands: invocation.commands.map(([name]) => name) },
    changedSettings: invocation && (await changedSettings(invocation, isPass, job)),
  };
}

async function hiddenIn(problem: Problem, intent: Intent, job: Job): Promise<Hidden | undefined> {
  try {
    const hidden = await job.call("answer", (call) => problem.hidden(intent, call));
    if (hidden !== undefined) return { ...hidden, rules: await locateChanges(problem, hidden.rules, job) };
    return await job.call("answer", async (call) => job.revisions?.hiddenByInputs(intent, call));
  } catch (error) {
    if (!(error instanceof LimitError)) throw error;
    job.warn({ message: `the change also edits the rules, and the old ones were not tried, since ${error.message}` });
    return undefined;
  }
}

async function changedSettings(
  invocation: Invocation,
  isPass: boolean,
  job: Job,
): Promise<ChangedSettings | undefined> {
  const { before, after } = (await job.revisions?.changeOfFirst(settingsPaths())) ?? {};
  const file = (after ?? before)?.path;
  if (file === undefined) return undefined;
  let keys: ChangedSettings["keys"] = [];
  try {
    const [old, now] = [before, after].map((it) => it && invocation.under(it.path, it.text));
    const [was, is] = [old, now].map((it) => it?.settings?.values ?? new Map<string, Setting>());
    keys = [...new Set([...was.keys(), ...is.keys()])]
      .map((key) => ({ key, before: was.get(key), after: is.get(key) }))
      .filter((it) => !isDeepStrictEqual(it.before, it.after));
    const [asked, current] = [old, invocation].map((it) => [it?.operands, { ...it?.flags, invocation: undefined }]);
    const isWorthRun = isPass && old !== undefined && !isDeepStrictEqual(asked, current);
    return { file, keys, faults: isWorthRun ? await faultsUnder(old, invocation) : undefined };
  } catch (error) {
    if (error instanceof InputError) return { file, keys, failure: error.diagnostics[0].message };
    if (error instanceof LimitError) return { file, keys, failure: error.message };
    throw error;
  }
}

/** The same two revisions, under the old settings and the old rules. */
async function faultsUnder(old: Invocation, { operands, flags: { git, staged } }: Invocation): Promise<FaultList> {
  const given: ProblemFlags & QuestionFlags = { ...old.flags, git, staged, snapshot: undefined };
  const flags = locate(old.operands[0] ?? operands[0], given);
  const [job, intent] = [new Job({ timeLimit: flags.timeLimit, noWarn: true }), intentOf(flags)];
  old.announce(`the old ${old.settings?.file}`);
  const problem = await openFromFlags(flags, job, { intent });
  try {
    const faults = await job.call("answer", () => problem.faults(intent));
    return faults.count > 0 ? faults : ((await hiddenIn(problem, intent, job))?.faults ?? faults);
  } finally {
    await problem.close();
    job.revisions?.close();
  }
}
