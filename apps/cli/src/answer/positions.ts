import type { Answer, Change, Place, Problem, Suggestion } from "@backout/core";
import type { FoundChange } from "@backout/git";
import type { Job } from "../job.js";

/** The answer, with a position on each rule and fact that has one, and under git with its commits. */
export async function withPositions<Found extends Answer<FoundChange>>(
  problem: Problem,
  answer: Found,
  job: Job,
): Promise<Found> {
  const changes = [...new Set([answer, ...answer.alternatives].flatMap((it) => it.changes))].filter((it) => "op" in it);
  if (changes.length === 0) return answer;
  const found = await locateChanges(problem, changes, job);
  const authored = (await job.revisions?.withCommits(found)) ?? found;
  const located = new Map<FoundChange, FoundChange>(changes.map((change, at) => [change, authored[at]]));
  const each = (own: readonly FoundChange[]): FoundChange[] => own.map((change) => located.get(change) ?? change);
  const placed = <Own extends Suggestion<FoundChange>>(suggestion: Own): Own => ({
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
