import { type CallOptions, InputError, LimitError, openProblem, type Problem } from "@backout/core";
import type { Verdict } from "@backout/repair";
import { GitError } from "../repository/git.js";
import type { Tree } from "../repository/trees.js";
import { verdictOn } from "./command.js";
import { movesTo } from "./moves.js";
import type { Reading, TreeProgram } from "./reader.js";
import { type GitUpdate, optionsBetween } from "./update.js";

/** An update with its problem. */
export interface OpenUpdate extends GitUpdate {
  readonly problem: Problem;
  /** The options for a call that starts now. */
  call(): CallOptions;
}

/** `canSearch` tells whether the problem may be asked for an answer. */
export type Work<Result> = (problem: Problem, canSearch: boolean) => Promise<Result>;

/** Reads a tree, and gives `judge` the problem that has it as the state after. Only a tree that passes keeps its reading. */
export async function judgeTree<Faults>(
  update: OpenUpdate,
  tree: Tree,
  name: string,
  judge: Work<Verdict<Faults>>,
): Promise<{ verdict: Verdict<Faults>; reading?: Reading }> {
  const { reader } = update;
  const end = [update.after, update.before].find(({ overlay }) => overlay.tree.id === tree.id);
  let unneeded: TreeProgram | undefined;
  try {
    unneeded = end ?? (await reader.programOf(tree));
    const read = end ?? (await reader.read(unneeded, name));
    if (!("facts" in read)) return { verdict: verdictOn(read) };
    unneeded = read;
    const verdict = await withReading(update, read, judge);
    if (verdict.kind !== "passes") return { verdict };
    unneeded = undefined;
    return { verdict, reading: read };
  } catch (error) {
    if (error instanceof InputError && !(error instanceof GitError))
      return { verdict: { kind: "broken", reason: error.message } };
    if (error instanceof LimitError && error.limit !== "time" && error.limit !== "memory")
      return { verdict: { kind: "unknown", reason: error.message, limit: error.limit } };
    throw error;
  } finally {
    if (unneeded !== undefined && unneeded !== end) reader.forget(unneeded);
  }
}

/** Runs `work` on the problem that has a reading as its state after. With the same rules, that is an incremental update. */
export async function withReading<Result>(update: OpenUpdate, reading: Reading, work: Work<Result>): Promise<Result> {
  const { problem, before, after, options } = update;
  if (reading === after) return work(problem, true);
  const newFacts = typeof options.newFacts === "string" ? reading.facts.folder : undefined;
  const call = { ...update.call(), moves: await movesTo(update.reader, reading.overlay.tree) };
  const isIncremental = reading.program === after.program && newFacts !== undefined;
  const result = isIncremental ? problem.withNewFacts(newFacts, work, call) : undefined;
  if (result !== undefined) return result;
  const between = optionsBetween(options, before, reading);
  const other = await openProblem({ ...between, ...call, newFacts, onWarning: undefined });
  try {
    return await work(other, true);
  } finally {
    await other.close();
  }
}
