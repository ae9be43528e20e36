import type { Answer, Change, Place, Problem, Suggestion } from "@backout/core";
import type { Job } from "../job.js";

/** The answer, with a position on each change that has one. */
export async function withPositions(problem: Problem, answer: Answer, job: Job): Promise<Answer> {
  const changes = [...new Set([answer, ...answer.alternatives].flatMap((it) => it.changes))];
  const found = await locateChanges(problem, changes, job);
  const located = new Map(changes.map((change, at) => [change, found[at]]));
  const each = (own: readonly Change[]): Change[] => own.map((change) => located.get(change) ?? change);
  const placed = <Own extends Suggestion>(suggestion: Own): Own => ({
    ...suggestion,
    changes: each(suggestion.changes),
    groups: suggestion.groups.map((group) => ({ ...group, changes: each(group.changes) })),
  });
  return { ...placed(answer), alternatives: answer.alternatives.map(placed) };
}

/** The time limit does not hold here, since the answer that it cut short needs its lines too. */
export async function locateChanges(problem: Problem, changes: readonly Change[], job: Job): Promise<Change[]> {
  const located = await job.call("write", ({ signal }) => problem.locate(changes, { signal }));
  return located.map((change, at) => {
    const position = change.position && shownPlace(change.position, job);
    const repeats = change.repeats?.flatMap((place) => shownPlace(place, job) ?? []);
    return position === undefined ? changes[at] : { ...change, position, repeats };
  });
}

/** As the user has it. There is none in a text such as `<stdin>`, or in what an extractor wrote. */
export function shownPlace(place: Place, { revisions }: Job): Place | undefined {
  if (/^<\w+>$/.test(place.file) || revisions?.isExtracted(place.file)) return undefined;
  return revisions ? { ...place, file: revisions.named(place.file) } : place;
}

export function placeText({ file, line }: Place): string {
  return line === undefined ? file : `${file}:${line}`;
}

/** It is a comment, so the line can still be pasted into an update, a groups file or `--keep`. */
export function positionRemark({ position }: Change): string {
  return position === undefined ? "" : `  // ${placeText(position)}`;
}
