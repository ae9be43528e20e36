import { existsSync } from "node:fs";
import { InputError, type ProblemOptions } from "@backout/core";
import { checkQuestion } from "@backout/core/programs";
import { realPathOf } from "@backout/datalog/text";
import { type Ends, readEnds, userPath } from "../repository/ends.js";
import { pathWithin } from "../repository/paths.js";
import { resolveRange } from "../repository/range.js";
import { findRepository } from "../repository/repository.js";
import { Trees } from "../repository/trees.js";
import type { Scratch } from "../scratch/scratch.js";
import { failureMessage, MEND_CHECKOUT } from "./command.js";
import { Extractor } from "./extractor.js";
import { movesTo } from "./moves.js";
import { type PathOptions, Reader, type Reading, type TreeProgram } from "./reader.js";
import { newScript } from "./script.js";

const MEND_GONE =
  "A file that git has at one end counts only where git tracks it. Add it, empty if it has no facts, or give -F the folder that it has moved to.";
const SIDES = ["before", "after"] as const;

export interface GitOptions {
  /** `BASE`, `BASE..HEAD` or `BASE...HEAD`. */
  readonly range: string;
  /** The index is the state after. */
  readonly staged?: boolean;
  /** A shell command that makes the facts. */
  readonly extract?: string;
  /** A shell command that an answer must pass too, such as the build. */
  readonly verify?: string;
  /** Files and folders that are made from others, and the shell command that makes them. */
  readonly derived?: readonly string[];
  readonly regenerate?: string;
  /** Files and folders that backout itself reads or writes. Where they are untracked, they are no part of the change. */
  readonly own?: readonly string[];
}

/** An update that was read from two states of a repository. */
export interface GitUpdate {
  readonly reader: Reader;
  readonly before: Reading;
  readonly after: Reading;
  /** What opens it as a problem. */
  readonly options: ProblemOptions;
}

export async function readUpdate(scratch: Scratch, given: PathOptions, git: GitOptions): Promise<GitUpdate> {
  const update = await readStates(scratch, given, git);
  const { reader, options } = update;
  return { ...update, options: { ...options, moves: await movesTo(reader, reader.ends.after) } };
}

async function readStates(scratch: Scratch, given: PathOptions, git: GitOptions): Promise<GitUpdate> {
  const repository = await findRepository(scratch, given.program);
  const range = await resolveRange(repository.git, git.range, git.staged ?? false, given.onWarning);
  const trees = await Trees.of(repository);
  // A command may read any file, and so also one that has not been added yet.
  if ((git.extract ?? git.verify ?? git.regenerate) !== undefined) {
    const own = [scratch.folder, ...(git.own ?? []).map(realPathOf)];
    const isSource = (file: string): boolean => own.every((path) => pathWithin(path, file) === undefined);
    const ends = await readEnds(trees, range, isSource, given.onWarning);
    if (git.extract === undefined) return readTracked(new Reader(ends, given, undefined));
    const script = await newScript(ends, git.extract);
    return readExtracted(new Reader(ends, given, new Extractor(trees, git.extract, script, given.onProgress)));
  }
  const tracked = await readTracked(
    new Reader(await readEnds(trees, range, undefined, given.onWarning), given, undefined),
  );
  const { reader, after } = tracked;
  // Beside tracked facts, a file that has not been added yet is new. Any other untracked one may be large, and is left alone.
  const untracked = after.facts.files.filter((file) => !isTracked(reader.ends, file) && existsSync(file));
  if (range.after.source !== "working tree" || untracked.length === 0 || !hasTrackedFacts(tracked)) return tracked;
  const ends = await readEnds(trees, range, (file) => untracked.includes(file), undefined);
  return readTracked(new Reader(ends, given, undefined));
}

/** The problem that leads from the state before to another tree's. */
export function optionsBetween(given: ProblemOptions, before: TreeProgram, after: TreeProgram): ProblemOptions {
  const newProgram = after.program === before.program ? undefined : after.program.source;
  return { ...given, program: before.program.source, newProgram };
}

/** A fact file has one name at both ends, so a mistake in it says which it is at. */
export function withEndsNamed({ reader, ...update }: GitUpdate, error: unknown): unknown {
  if (!(error instanceof InputError)) return error;
  const named = error.diagnostics.map((it) => {
    const side = SIDES.find((side) => `${it.position?.file} ${it.message}`.includes(`${update[side].facts.folder}/`));
    if (side === undefined) return it;
    const isGone = side === "after" && reader.extractor === undefined && it.mend?.includes("-F");
    return { ...it, message: `${it.message} (in ${reader.ends.range[side].name})`, ...(isGone && { mend: MEND_GONE }) };
  });
  return new InputError(named);
}

async function readTracked(reader: Reader): Promise<GitUpdate> {
  const { options: given, ends } = reader;
  const programs = await reader.programsAtEnds();
  const [before, after] = [await readEnd(reader, programs, "before"), await readEnd(reader, programs, "after")];
  const update = { reader, before, after, options: optionsBetween(given, before, after) };
  const isGiven = (given.update ?? given.newFacts) !== undefined;
  if (!hasTrackedFacts(update)) {
    // Two ends that are alike are an update too, which changes nothing.
    const isEmpty = !isGiven && before.program === after.program;
    return isEmpty ? { ...update, options: { ...update.options, update: [] } } : update;
  }
  if (!isGiven)
    return { ...update, options: { ...update.options, facts: before.facts.folder, newFacts: after.facts.folder } };
  throw new InputError({
    message: `the facts are tracked, so ${ends.range.after.name} has those after the update, and others are given too`,
    mend: "Leave out --update and --new-facts, or leave out --git.",
  });
}

async function readExtracted(reader: Reader): Promise<GitUpdate> {
  const { options: given, ends } = reader;
  const programs = await reader.programsAtEnds();
  const options = optionsBetween(given, programs.before, programs.after);
  // A mistake in the program or the question is told before minutes go into extractions.
  checkQuestion(options);
  const before = await readEnd(reader, programs, "before");
  const after = ends.before.id === ends.after.id ? before : await readEnd(reader, programs, "after");
  const facts = { facts: before.facts.folder, newFacts: after.facts.folder };
  return { reader, before, after, options: { ...options, ...facts } };
}

async function readEnd(
  reader: Reader,
  programs: Record<"before" | "after", TreeProgram>,
  side: "before" | "after",
): Promise<Reading> {
  const { name } = reader.ends.range[side];
  const read = await reader.read(programs[side], name, side === "before");
  if (!("facts" in read))
    throw new InputError({ message: failureMessage("--extract", read, name), mend: MEND_CHECKOUT });
  warnOfSparseCheckout(reader, side);
  return read;
}

/** To call while the checkout has that end. A fault in a file that the extractor does not see would pass. */
function warnOfSparseCheckout({ ends, extractor, options }: Reader, side: "before" | "after"): void {
  if (extractor === undefined || !ends.trees.repository.isSparse) return;
  const paths = ends.changes.flatMap(({ before, after }) => (side === "after" ? after : !after && before) || []);
  const [first, ...more] = paths.filter(({ path }) => !extractor.runner.checkout.has(path));
  if (first === undefined) return;
  const others = more.length > 0 ? ` and ${more.length} more` : "";
  options.onWarning?.({
    message: `the change has ${userPath(ends, first.path)}${others} outside your sparse checkout, where --extract does not look`,
    mend: "If the analysis should read there, run `git sparse-checkout add` for that folder.",
  });
}

export function isTracked({ trees, before, after }: Ends, file: string): boolean {
  const path = pathWithin(trees.repository.top, file) ?? "";
  return before.files.has(path) || after.files.has(path);
}

function hasTrackedFacts({ reader, before, after }: GitUpdate): boolean {
  return [before, after].some(({ facts }) => facts.files.some((file) => isTracked(reader.ends, file)));
}
