import type { Answer, AskOptions, FaultList, Intent, Suggestion } from "@backout/core";
import { dropWhatCan, keyOf, type Mix, type Model, without } from "@backout/repair";
import { editedTree, patchForAnswer } from "../patch/exact-patch.js";
import { Authors } from "../space/authors.js";
import { changeOf } from "../space/changes.js";
import { groupsNamed } from "../space/select.js";
import { sourcePieces } from "../space/space.js";
import { groupTracked, otherHunks } from "../space/tracked.js";
import { answerOf, type Finding } from "./answer.js";
import type { SearchedUpdate } from "./commands.js";
import { dropsFrom, followGuesses, type Inquiry } from "./models.js";
import { searchAmong } from "./search.js";

/** How many more of the analysis' answers are tried, where its best fail. */
const MOST_OTHERS = 8;

/**
 * The tracked rules and facts to undo so that the command of --verify passes too. No such answer is cheaper than the analysis'
 * own, so those come first, and their bound holds.
 */
export async function answerInTracked(
  update: SearchedUpdate,
  verb: Answer["verb"],
  intent: Intent,
  given: AskOptions,
): Promise<Finding> {
  const start = performance.now();
  const { problem } = update;
  const { ends } = update.reader;
  const pieces = await sourcePieces(update);
  const hunks = otherHunks(update, pieces);
  const hunksNamed = (named: NonNullable<AskOptions["keep"]>[number]): number[] =>
    typeof named === "string" ? groupsNamed(ends, hunks, named) : [];
  const [keep, drop] = [given.keep, given.drop].map((list) => list?.filter((it) => hunksNamed(it).length === 0));
  const options = { ...given, keep, drop };
  const first = await problem[verb](intent, { ...options, ...update.call() });
  const isIdle = first.cost === 0 && first.faults.count === 0 && drop?.length === given.drop?.length;
  if (first.alternatives.length === 0 || isIdle) return { answer: first, onFacts: first };
  // Its patch is of whole hunks, which are searched for with the command too.
  if ((await editedTree(update, verb, first.changes)).exact === undefined) {
    const patching = await patchForAnswer(update, first, intent, given.keep !== undefined);
    return { answer: { ...first, alternatives: first.alternatives.slice(0, 1) }, onFacts: first, patching };
  }

  const choices = await problem.choices(verb, options);
  const grouping = await groupTracked(update, verb, choices, pieces);
  const [kept, dropped] = [given.keep, given.drop].map((list = []) =>
    list.flatMap(hunksNamed).map((at) => choices.groups.length + at),
  );
  const byLabel = new Map(choices.groups.map(({ label }, group) => [label, group]));
  const mixOf = ({ groups }: Suggestion): Mix =>
    groups.map(({ label }) => byLabel.get(label) as number).sort((a, b) => a - b);
  const others = async (): Promise<Mix[]> => {
    const more = {
      ...options,
      ...update.call(),
      alternatives: first.alternatives.length + MOST_OTHERS,
      accounts: false,
    };
    return (await problem[verb](intent, more)).alternatives.map(mixOf);
  };
  const among = {
    grouping,
    excluded: [...choices.excluded, ...kept],
    forced: [...choices.forced, ...dropped],
    alternatives: given.alternatives,
    lead: (inquiry: Inquiry) =>
      fromAnswers(inquiry, first.alternatives.map(mixOf), first.lowerBound + new Set(dropped).size, others),
  };
  const question = { verb, intent, method: first.method };
  const searched = await searchAmong(update, among, question);
  // An answer that the time limit has cut short is still to be described.
  ends.trees.plain.scratch.deadline = undefined;
  const authors = await Authors.of(ends);
  const known = new Map(first.alternatives.map((suggestion) => [keyOf(mixOf(suggestion)), suggestion]));
  const found = await answerOf(
    searched,
    question,
    first.faults,
    async (group, mix) =>
      group < choices.groups.length
        ? grouping.changesOf(group, mix)
        : [
            await changeOf(
              ends,
              "hunk",
              grouping.groups[group],
              async (piece) => (await authors?.commitsOf(piece)) ?? [],
            ),
          ],
    (mix) => known.get(keyOf(mix)),
  );
  const answer = {
    ...found,
    changeCount: first.changeCount + hunks.length,
    isGrouped: first.isGrouped,
    notes: [...new Set([...new Set([...first.notes, ...found.notes])])],
    tests: first.tests + found.tests,
    seconds: (performance.now() - start) / 1000,
  };
  const groups = answer.groups.flatMap(({ changes, ...group }) => {
    const own = changes.filter((change) => "op" in change);
    return own.length > 0 ? [{ ...group, changes: own }] : [];
  });
  const onFacts = { ...answer, groups, changes: groups.flatMap(({ changes }) => changes), alternatives: [] };
  const to = searched.reading?.overlay.tree;
  return { answer, onFacts, patching: to && { from: grouping.originOf(to), to } };
}

/** Tells whether the first answers have passed as they are. One that fails grows by its errors, and then the next best are tried. */
async function* fromAnswers(
  inquiry: Inquiry,
  firsts: readonly Mix[],
  lowerBound: number,
  others: () => Promise<Mix[]>,
): Model<FaultList, boolean> {
  const { search } = inquiry;
  search.prove(lowerBound);
  const failed: Mix[] = [];
  for (const mix of firsts) if ((yield mix).kind !== "passes") failed.push(mix);
  if (failed.length === 0) return true;
  for (const mix of failed) {
    const grown = yield* followGuesses(inquiry, mix);
    if (grown) yield* dropWhatCan(without(grown.mix, search.forced), (passing) => dropsFrom(inquiry, passing));
  }
  const isWanted = (mix: Mix): boolean => {
    const last = search.answers[(search.space.alternatives ?? 1) - 1];
    return last === undefined || search.costOf(mix) < search.costOf(last);
  };
  for (const mix of await others()) if (isWanted(mix)) yield mix;
  return false;
}
