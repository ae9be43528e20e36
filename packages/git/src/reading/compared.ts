/** Whether the two ends of a repository are a comparison that can fail. */
import { relative } from "node:path";
import { InputError, type Problem } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import type { OpenUpdate } from "./problem-at.js";
import { type GitUpdate, isTracked } from "./update.js";

const MEND_UNTRACKED = "If the facts are made from the source, give that command to --extract.";
const STANDARD_INPUT = "standard input";
const NO_FACT = "the command of --extract gives no fact for";
const MEND_NO_FACT = 'Check that it finds the source in its working folder, and writes the rows to "$BACKOUT_FACTS".';

export function warnOfEnds({ reader: { ends, options }, before }: GitUpdate): void {
  const { before: base, after: head } = ends.range;
  const warn = (message: string, mend?: string): void => options.onWarning?.({ message, mend });
  if (ends.before.id === ends.after.id && (options.update ?? options.newFacts) === undefined)
    warn(`${base.name} and ${head.name} have the same files`, "For the last commit, write --git HEAD~1..HEAD.");
  if (before.isBorrowed) warn(`${base.name} has no ${options.program}, so both states have the one of ${head.name}`);
  const { former, blank } = before.facts;
  if (former !== undefined)
    warn(`the facts have moved, so those of ${base.name} are read from ${relative(".", former) || "."}`);
  for (const file of blank) warn(`${base.name} has no ${relative(".", file)}, so it counts as empty there`);
}

/** Throws where the change cannot have reached the facts that the question reads, and warns where it misses a part. */
export function checkCompared(update: GitUpdate, problem: Problem): void {
  const { extractor, options } = update.reader;
  if (extractor !== undefined) checkExtracted(update, problem);
  else if ((options.update ?? options.newFacts) === undefined) checkTracked(update, problem);
}

/** An extractor that has lost sight of the source finds no fault, and nor would it after any later change. */
export function checkPass({ reader, problem }: OpenUpdate): void {
  if (!lacksFacts(problem)) return;
  const { name } = reader.ends.range.after;
  throw new InputError({ message: `${NO_FACT} ${name}, so having no fault there shows nothing`, mend: MEND_NO_FACT });
}

function lacksFacts(problem: Problem): boolean {
  return problem.compared.factsAfter === 0 && problem.inputs.length > 0;
}

function checkExtracted({ reader: { ends, options } }: GitUpdate, problem: Problem): void {
  if (!lacksFacts(problem)) return;
  const { before: base, after: head } = ends.range;
  const [message, mend] = [`${NO_FACT} ${head.name}`, MEND_NO_FACT];
  if (problem.compared.factsBefore === 0)
    throw new InputError({ message: `${message} or for ${base.name}, so nothing is compared`, mend });
  options.onWarning?.({ message, mend });
}

function checkTracked(update: GitUpdate, problem: Problem): void {
  const { ends, options } = update.reader;
  const read = new Set(problem.inputs);
  const files = [update.after, update.before].flatMap(({ program: { inputs }, overlay }) =>
    [...inputs.files, ...inputs.fixed]
      .filter(({ relation }) => read.has(relation))
      .map(({ relation, path }) => {
        const real = realPathOf(overlay.place(path));
        const own = real.startsWith(overlay.root) ? real.slice(overlay.root.length) : real;
        return { relation, name: relative(".", path), isTracked: isTracked(ends, own) };
      }),
  );
  const tracked = new Set(files.flatMap((file) => (file.isTracked ? [file.name] : [])));
  const [first, ...more] = new Set([
    ...files.map(({ name }) => name).filter((name) => !tracked.has(name)),
    ...(read.size > new Set(files.map(({ relation }) => relation)).size ? [STANDARD_INPUT] : []),
  ]);
  if (first === undefined) return;
  const message = `git does not track ${first}${more.length > 0 ? ` and ${more.length} more` : ""}`;
  // A tracked link may lead to other untracked files at each end.
  const differ = problem.changes.some((change) => "relation" in change && read.has(change.relation));
  if (tracked.size > 0 || differ || (problem.compared.changedRules > 0 && changesOnlyProgram(update))) {
    options.onWarning?.({ message: `${message}, so both states have the same facts there`, mend: MEND_UNTRACKED });
    return;
  }
  throw new InputError({
    message: `${message}, so no fact that the question reads can differ between the two states`,
    mend: `${MEND_UNTRACKED} Or add them to git and name their folder with -F. Or give their changes with --update, which is an empty file if they have none.`,
  });
}

/** Untracked facts may have been made from any other file. */
function changesOnlyProgram({ reader: { ends }, before, after }: GitUpdate): boolean {
  const own = new Set(
    [before, after].flatMap(({ program, overlay }) => program.files.map((it) => overlay.treePath(it))),
  );
  const paths = ends.changes.flatMap((change) => Object.values(change).flatMap((side) => side?.path ?? []));
  return paths.every((path) => own.has(path));
}
