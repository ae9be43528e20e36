import { type Answer, type AskOptions, type Change, InputError, LimitError, type Problem } from "@backout/core";
import type { Tree } from "../repository/trees.js";
import { userText } from "../scratch/names.js";
import type { SearchedUpdate } from "../search/commands.js";
import type { Question } from "../search/judge.js";
import type { Grouping } from "../space/grouping.js";
import { linePieces } from "../space/lines.js";
import { sourcePieces } from "../space/space.js";
import { Attribution, type Blame } from "./attribution.js";
import type { FileNames } from "./file-names.js";

/** The search on facts may take this long, or else as long as an extraction does. */
const LEAST_SECONDS = 20;

/** What the answer on facts says about the groups. */
export interface Guess {
  readonly groups: readonly number[];
  readonly onFacts?: Answer;
}

/** The groups that a change is put down to, and all that may have brought it, with their scores. */
interface Owners {
  readonly groups: readonly number[];
  readonly suspects: readonly (readonly [group: number, score: number])[];
}

/** Tells which groups to try, by a search on the facts in which those that are put down to the same hunks go together. */
export class Guide {
  /** How likely each group is to have brought the changes of an answer on facts, by all the guesses so far. */
  readonly scores = new Map<number, number>();

  constructor(
    private readonly update: SearchedUpdate,
    private readonly grouping: Grouping,
    private readonly excluded: readonly number[],
    private readonly question: Question,
    private readonly names: FileNames,
  ) {}

  /** The likeliest first. Groups that nothing speaks for stay in the order of the diff, where neighbours belong together. */
  ranked(groups: readonly number[]): number[] {
    return groups.toSorted((a, b) => (this.scores.get(b) ?? 0) - (this.scores.get(a) ?? 0) || a - b);
  }

  /** `problem` has `tree` as its state after. */
  async guess(problem: Problem, tree: Tree): Promise<Guess> {
    const { grouping, scores } = this;
    const all = await this.owners(problem, tree);
    const ownersOf = new Map(problem.changes.map((change, at) => [change, all[at]]));
    const labels = new Map<Owners, string>();
    for (const owners of new Set(all)) {
      const { groups } = owners;
      const [first, last] = [groups[0], groups[groups.length - 1]].map((group) => grouping.groups[group]?.label);
      labels.set(
        owners,
        groups.length > 1 ? `${groups.length} from ${first} to ${last}` : (first ?? `other ${labels.size + 1}`),
      );
    }
    const costOf = (groups: readonly number[]): number =>
      groups.reduce((sum, at) => sum + (grouping.groups[at].cost ?? 1), 0);
    // A change that no group is known for is the last resort.
    const most = costOf([...grouping.groups.keys()]) + 1;
    const onFacts = await this.ask(problem, {
      groupBy: (change) => labels.get(ownersOf.get(change) as Owners),
      costs: Object.fromEntries(Array.from(labels, ([{ groups }, label]) => [label, costOf(groups) || most])),
    });
    const chosen = new Set(onFacts?.changes.map((change) => ownersOf.get(change)));
    for (const owners of labels.keys()) {
      // The changes outside that answer only break ties.
      const weight = chosen.has(owners) ? 1 : 0.001;
      for (const [group, score] of owners.suspects) scores.set(group, Math.max(scores.get(group) ?? 0, weight * score));
    }
    const groups = new Set([...labels.keys()].flatMap((owners) => (chosen.has(owners) ? owners.groups : [])));
    return { groups: [...groups], onFacts };
  }

  /** For each change of the problem. */
  private async owners(problem: Problem, tree: Tree): Promise<Owners[]> {
    const { update, grouping } = this;
    const excluded = new Set(this.excluded);
    const allowed = (groups: readonly number[]): number[] => groups.filter((at) => !excluded.has(at));
    if (grouping.ownerOf !== undefined) {
      return problem.changes.map((change) => {
        const groups = allowed([grouping.ownerOf?.(change) ?? []].flat());
        return { groups, suspects: groups.map((group) => [group, 1]) };
      });
    }
    const hunks = await sourcePieces(update, tree);
    // The lines of one hunk may be of many commits.
    const pieces = grouping.unit === "line" || grouping.unit === "commit" ? hunks.flatMap(linePieces) : hunks;
    const groupsOf = new Map(pieces.map((piece) => [piece, allowed(grouping.ownersOf(piece))]));
    const blames = new Attribution(pieces, this.names).blame(await this.placed(problem));
    const owners = new Map<Blame, Owners>();
    for (const blame of new Set(blames)) {
      const groups = [...new Set(blame.culprits.flatMap((piece) => groupsOf.get(piece) ?? []))].sort((a, b) => a - b);
      const suspects = [...blame.suspects].flatMap(
        ([piece, score]) => groupsOf.get(piece)?.map((at) => [at, score] as const) ?? [],
      );
      owners.set(blame, { groups, suspects });
    }
    return blames.map((blame) => owners.get(blame) as Owners);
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
