import { type CallOptions, InputError, LimitError, openProblem, type Problem } from "@backout/core";
import { GitError } from "../repository/git.js";
import type { Tree } from "../repository/trees.js";
import type { Reading, Visit } from "./reader.js";
import { type GitUpdate, optionsBetween } from "./update.js";

/** An update with its problem. */
export interface OpenUpdate extends GitUpdate {
  readonly problem: Problem;
  /** The options for a call that starts now. */
  call(): CallOptions;
}

/** Why a tree has no state. */
export interface Broken {
  /** What the extractor or backout said. */
  readonly reason: string;
  /** False where it ran into a limit or was killed, which need not happen again. */
  readonly isCertain: boolean;
}

/** `canSearch` tells whether the problem may be asked for an answer. */
export type Work<Result> = (problem: Problem, canSearch: boolean) => Promise<Result>;

/** Reads a tree, and lends `work` the problem that has it as the state after. */
export async function tryTree<Result extends object>(
  update: OpenUpdate,
  tree: Tree,
  name: string,
  work: Work<Result>,
): Promise<(Result & { readonly reading: Reading }) | Broken> {
  const { reader } = update;
  let visit: Visit | undefined;
  try {
    const end = [update.after, update.before].find(({ mirror }) => mirror.tree.id === tree.id);
    visit = end ?? (await reader.visit(tree));
    const read = end ?? (await reader.read(visit, name));
    if (!("facts" in read)) {
      forget(update, visit);
      // A shell tells of a child that was killed by 128 and the signal's number.
      return { reason: read.output, isCertain: typeof read.code === "number" && read.code !== 137 };
    }
    visit = read;
    return { ...(await withReading(update, read, work)), reading: read };
  } catch (error) {
    if (visit !== undefined) forget(update, visit);
    if (error instanceof InputError && !(error instanceof GitError)) return { reason: error.message, isCertain: true };
    if (error instanceof LimitError && error.limit !== "time" && error.limit !== "memory")
      return { reason: error.message, isCertain: false };
    throw error;
  }
}

/** It is an incremental update of the open problem, unless the rules are others than that has. */
export async function withReading<Result>(update: OpenUpdate, reading: Reading, work: Work<Result>): Promise<Result> {
  const { problem, before, after, options } = update;
  if (reading === after) return work(problem, true);
  const newFacts = typeof options.newFacts === "string" ? reading.facts.folder : undefined;
  const isIncremental = reading.program === after.program && newFacts !== undefined;
  const lent = isIncremental ? problem.withNewFacts(newFacts, work, update.call()) : undefined;
  if (lent !== undefined) return lent;
  const between = optionsBetween(options, before, reading);
  const other = await openProblem({ ...between, ...update.call(), newFacts, onWarning: undefined });
  try {
    return await work(other, true);
  } finally {
    await other.close();
  }
}

export function forget({ reader, before, after }: GitUpdate, visit: Visit): void {
  if (visit !== before && visit !== after) reader.forget(visit);
}
