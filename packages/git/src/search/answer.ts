import type { Answer, Change, Fault, FaultList, Group, Suggestion } from "@backout/core";
import { conflictIn, type Mix, type Outcome, solveDdmin, without } from "@backout/repair";
import type { Patching } from "../patch/exact-patch.js";
import type { Reading } from "../reading/reader.js";
import type { Authored, SourceChange } from "../space/changes.js";
import { rejectionIn } from "../space/grouping.js";
import { listOf, type Question } from "./judge.js";
import { hasRejected, MOST_AMONG_LINES, type Searched } from "./search.js";

/** Past so many trials, there is no estimate. */
const MOST_ESTIMATED = 10_000;

export type FoundChange = (Change & Authored) | SourceChange;

/** An answer, with what it takes to act on it. */
export interface Finding {
  readonly answer: Answer<FoundChange> & { readonly verification?: Verification };
  /** The same in rules and facts. For hunks it is the guess that has led straight to them, or else it has no changes. */
  readonly onFacts: Answer;
  /** For hunks: the program and the facts that the answer leaves. */
  readonly reading?: Reading;
  /** Where the search has made the patch's trees already. */
  readonly patching?: Patching;
  readonly extractions?: Extractions;
}

/** The runs of the extractor, both ends included. */
export interface Extractions {
  readonly count: number;
  /** What plain delta debugging would need, by an estimate. */
  readonly byDdmin?: number;
}

/** The runs of the command that an answer must pass too. */
export interface Verification {
  readonly command: string;
  readonly count: number;
  readonly failsAfter: boolean;
}

/** `changesOf` gives a group's changes, and `known` a suggestion that has been worked out elsewhere. */
export async function answerOf(
  searched: Searched,
  { verb, method }: Question,
  faults: FaultList,
  changesOf: (group: number, mix: Mix) => Promise<readonly FoundChange[]>,
  known?: (mix: Mix) => Suggestion | undefined,
): Promise<Omit<Answer<FoundChange>, "seconds">> {
  const { search, grouping, analysis } = searched;
  const outcome = outcomeOf(searched);
  const alternatives: Suggestion<FoundChange>[] = [];
  for (const mix of "answers" in outcome ? outcome.answers : [])
    alternatives.push(known?.(mix) ?? (await suggestionOf(searched, mix, changesOf)));
  return {
    verb,
    status: outcome.status,
    method,
    ...(alternatives[0] ?? { changes: [], groups: [], cost: 0 }),
    lowerBound: outcome.status === "impossible" ? 0 : outcome.lowerBound,
    alternatives,
    faults,
    conflict: outcome.status === "impossible" ? conflictIn(search, (wrong) => wrong.faults) : [],
    unit: grouping.unit,
    changeCount: grouping.groups.length,
    isGrouped: false,
    notes: [
      ...faults.faults.flatMap(({ mend }) => mend ?? []),
      ...("answers" in outcome
        ? notesOnAnswer(searched, outcome.status, faults)
        : notesOnNone(searched, outcome, faults)),
    ],
    tests: analysis.count,
  };
}

/** A proof among the lines of some hunks says nothing of the others, unless one line is all that the answer may choose. */
function outcomeOf({ search, analysis, isWithinHunks }: Searched): Outcome {
  const outcome = search.outcome();
  // That a mix was given up makes it a localization, but proves nothing of it.
  if (search.space.verb === "localize" && analysis.faults[0]?.kind === "growing" && "answers" in outcome)
    return { ...outcome, status: "verified", lowerBound: 0 };
  if (!isWithinHunks || !("answers" in outcome)) return outcome;
  const lowerBound = Math.min(outcome.lowerBound, search.costOf([]) + 1);
  return { ...outcome, lowerBound, status: lowerBound < search.bestCost ? "verified" : "minimum" };
}

async function suggestionOf(
  { search, grouping, guide, analysis }: Searched,
  mix: Mix,
  changesOf: (group: number, mix: Mix) => Promise<readonly FoundChange[]>,
): Promise<Suggestion<FoundChange>> {
  const verdicts = new Map(mix.map((group) => [group, analysis.told(search.verdictOn(without(mix, [group])))]));
  const keyOf = ({ kind, tuple }: Fault): string => `${kind} ${tuple}`;
  const failures = [...verdicts.values()].flatMap((it) => (it?.kind === "fails" ? [it.faults] : []));
  const accounted = new Set(failures.flatMap(({ faults }) => faults.map(keyOf)));
  const isCut = failures.some(({ count, faults }) => count > faults.length);
  const joint = isCut ? [] : analysis.faults.filter((fault) => !accounted.has(keyOf(fault)));
  // Where the answer without a group cannot be analysed, nothing tells which faults are that group's. The likeliest names them.
  const untold = mix.filter((group) => verdicts.get(group)?.kind !== "fails");
  const [speaker] = guide.ranked(
    untold.filter((group) => rejectionIn(verdicts.get(group))?.cause !== "verify" || failures.length === 0),
  );
  const groups: Group<FoundChange>[] = [];
  for (const [group, verdict] of verdicts) {
    const { label, cost = 1 } = grouping.groups[group];
    const rejection = rejectionIn(verdict);
    const isJoint = group === speaker && joint.length > 0;
    groups.push({
      label,
      cost,
      changes: await changesOf(group, mix),
      accountsFor: verdict?.kind === "fails" ? verdict.faults : listOf(isJoint ? joint : []),
      isJoint,
      neededFor: rejection?.kind === "broken" || rejection?.cause === "name" ? (rejection.cause ?? "build") : undefined,
    });
  }
  return { changes: groups.flatMap(({ changes }) => changes), groups, cost: search.costOf(mix) };
}

function* notesOnAnswer(searched: Searched, status: Outcome["status"], faults: FaultList): Generator<string> {
  const { search, grouping, isShrunk, limit } = searched;
  const { length } = search.answers[0];
  if (status === "verified" && !isShrunk) {
    yield limit === undefined
      ? `The search among lines has stopped after ${MOST_AMONG_LINES} mixes. A time limit makes it try on.`
      : `A limit struck: ${limit}.`;
    yield `The answer may have a ${grouping.unit} that it does not need.`;
  }
  if (length === 0 && faults.count > 0 && search.space.verb === "rollback")
    yield "Nothing has to be undone: it is enough to make the derived files again.";
  if (length > 1 && length === grouping.groups.length && hasRejected(searched, "verify")) {
    const tried = status === "minimum" ? "" : " that was tried";
    yield `This is the whole change: no smaller part${tried} passes both the analysis and the command of --verify.`;
  }
  if (searched.lacksNamedFile)
    yield "The answer deletes a new file that the rest still names, since nothing else has passed.";
}

function* notesOnNone(searched: Searched, outcome: Outcome, all: FaultList): Generator<string> {
  const { search, grouping, limit } = searched;
  const old = all.faults.find(({ wasWrongBefore }) => wasWrongBefore);
  if (old) yield `The fault "${old.kind} ${old.tuple}" was there before the update.`;
  if (search.allowed.length < grouping.groups.length)
    yield "Only answers that keep and drop the changes as asked were considered.";
  if (hasRejected(searched, "verify"))
    yield "Some mixes pass the analysis, but none of them passes the command of --verify.";
  if (outcome.status === "impossible") return;
  if (limit !== undefined) yield `A limit struck: ${limit}.`;
  else if (search.hasTriedAll) yield "Some mixes could not be judged, since they met a limit or a command was killed.";
  else
    yield `The search gave up: the whole change is no answer, and too many mixes of its ${grouping.unit}s are left to try. A time limit makes it try on.`;
}

/** It assumes that a mix which was not tried passes just when it has the answer. */
export async function estimateDdmin({ search }: Searched): Promise<number | undefined> {
  let count = 0;
  await solveDdmin({ ...search.space, deadline: undefined }, async (mix) => {
    const verdict = search.verdictOn(mix);
    // Once every mix passes, it soon ends.
    return (
      ++count >= MOST_ESTIMATED || (verdict ? verdict.kind === "passes" : without(search.answers[0], mix).length === 0)
    );
  });
  return count < MOST_ESTIMATED ? Math.max(2, count) : undefined;
}
