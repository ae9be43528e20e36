import { type Answer, type AskOptions, type Change, InputError, LimitError, type Problem } from "@backout/core";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Tree } from "../repository/trees.js";
import { userText } from "../scratch/names.js";
import type { Question } from "../search/judge.js";
import type { Grouping } from "../space/grouping.js";
import { piecesBetween } from "../space/pieces.js";
import { Attribution, type Blame } from "./attribution.js";
import type { FileNames } from "./file-names.js";

/** The search on facts may take this long, or else as long as an extraction does. */
const LEAST_SECONDS = 20;

/** What the answer on facts says about the groups. */
export interface Guess {
  readonly groups: readonly number[];
  readonly onFacts?: Answer;
}

/** Tells which groups to try, by a search on the facts in which those that are put down to the same hunks go together. */
export class Guide {
  /** How likely each group is to have brought the changes of an answer on facts, by all the guesses so far. */
  readonly scores = new Map<number, number>();

  constructor(
    private readonly update: OpenUpdate,
    private readonly grouping: Grouping,
    private readonly question: Question,
    private readonly names: FileNames,
  ) {}

  /** The likeliest first. Groups that nothing speaks for stay in the order of the diff, where neighbours belong together. */
  ranked(groups: readonly number[]): number[] {
    return groups.toSorted((a, b) => (this.scores.get(b) ?? 0) - (this.scores.get(a) ?? 0) || a - b);
  }

  /** `problem` has `tree` as its state after. */
  async guess(problem: Problem, tree: Tree): Promise<Guess> {
    const { update, grouping, scores } = this;
    const { ends } = update.reader;
    const pieces = await piecesBetween(ends.trees, ends.before.id, tree.id);
    const excluded = new Set(this.question.excluded);
    const owners = new Map(pieces.map((piece) => [piece, grouping.ownersOf(piece).filter((at) => !excluded.has(at))]));
    const blames = new Attribution(pieces, this.names).blame(await this.placed(problem));
    const blamed = new Map<Blame, { label: string; groups: number[] }>();
    for (const blame of new Set(blames)) {
      const groups = [...new Set(blame.culprits.flatMap((piece) => owners.get(piece) ?? []))].sort((a, b) => a - b);
      const [first, last] = [groups[0], groups[groups.length - 1]].map((group) => grouping.groups[group]?.label);
      const label =
        groups.length > 1 ? `${groups.length} from ${first} to ${last}` : (first ?? `other ${blamed.size + 1}`);
      blamed.set(blame, { label, groups });
    }
    const blameOf = new Map(problem.changes.map((change, at) => [change, blames[at]]));
    // A change that no group is known for is the last resort.
    const costs = Array.from(blamed.values(), (it) => [it.label, it.groups.length || grouping.groups.length + 1]);
    const onFacts = await this.ask(problem, {
      groupBy: (change) => blamed.get(blameOf.get(change) as Blame)?.label,
      costs: Object.fromEntries(costs),
    });
    const chosen = new Set(onFacts?.changes.map((change) => blameOf.get(change)));
    for (const blame of blamed.keys()) {
      // The changes outside that answer only break ties.
      const weight = chosen.has(blame) ? 1 : 0.001;
      for (const [piece, score] of blame.suspects)
        for (const group of owners.get(piece) ?? [])
          scores.set(group, Math.max(scores.get(group) ?? 0, weight * score));
    }
    const groups = new Set([...blamed].flatMap(([blame, it]) => (chosen.has(blame) ? it.groups : [])));
    return { groups: [...groups], onFacts };
  }

  /** The changes, with the positions of those that are written in the repository. */
  private async placed(problem: Problem): Promise<Change[]> {
    const { reader } = this.update;
    const written = problem.changes.filter((change) => "rule" in change || reader.extractor === undefined);
    const found = await problem.locate(written, this.update.call());
    const places = new Map(written.map((change, at) => [change, found[at].position]));
    return problem.changes.map((change) => {
      const place = places.get(change);
      const file = place && userText(reader.ends.trees.plain.scratch, place.file);
      return file === undefined ? change : { ...change, position: { ...place, file } };
    });
  }

  private async ask(problem: Problem, options: AskOptions): Promise<Answer | undefined> {
    const { verb, intent, method } = this.question;
    const { extractor } = this.update.reader;
    const call = this.update.call();
    const share = Math.max(LEAST_SECONDS, extractor ? extractor.seconds / extractor.count : 0);
    const timeLimit = Math.min(share, (call.timeLimit ?? Number.POSITIVE_INFINITY) / 2);
    try {
      return await problem[verb](intent, { ...call, ...options, method, timeLimit });
    } catch (error) {
      // A guess may fail, as on a mix in which nothing fills the watched relation.
      if (error instanceof LimitError || error instanceof InputError) return undefined;
      throw error;
    }
  }
}
