import {
  type Answer,
  type AskOptions,
  type Change,
  InputError,
  type Intent,
  LimitError,
  type Problem,
} from "@backout/core";
import type { Division } from "../parts/parts.js";
import { type Piece, piecesBetween } from "../parts/pieces.js";
import type { OpenUpdate } from "../reading/problem-at.js";
import type { Tree } from "../repository/trees.js";
import { userText } from "../scratch/names.js";
import { Attribution, type Blame } from "./attribution.js";
import type { FileNames } from "./file-names.js";

/** The search on facts may take this long, or else as long as an extraction does. */
const LEAST_SECONDS = 20;

/** What the answer on facts says about the parts. */
export interface Guess {
  readonly parts: readonly number[];
  /** How likely each part is to have brought that answer's changes. */
  readonly scores: ReadonlyMap<number, number>;
  readonly onFacts?: Answer;
}

export interface Question {
  readonly verb: Answer["verb"];
  readonly intent: Intent;
  readonly method: AskOptions["method"];
  /** The parts that no answer has, and those that every answer has. */
  readonly excluded: ReadonlySet<number>;
  readonly forced: readonly number[];
}

/** Tells which parts to try, by a search on the facts in which the changes that a part seems to have brought are one group. */
export class Guide {
  constructor(
    private readonly update: OpenUpdate,
    private readonly division: Division,
    private readonly question: Question,
    private readonly names: FileNames,
  ) {}

  /** `problem` has `tree` as its state after. */
  async guess(problem: Problem, tree: Tree): Promise<Guess> {
    const { update, division, question } = this;
    const { ends } = update.reader;
    const pieces = await piecesBetween(ends.trees, ends.before.id, tree.id);
    const owners = new Map(pieces.map((piece) => [piece, division.ownersOf(piece)]));
    const ownersOf = (piece: Piece): number[] => (owners.get(piece) ?? []).filter((at) => !question.excluded.has(at));
    const blames = new Attribution(pieces, this.names).blame(await this.placed(problem));
    const groups = new Map<Blame, { label: string; parts: number[] }>();
    for (const blame of new Set(blames)) {
      const parts = [...new Set(blame.culprits.flatMap(ownersOf))].sort((a, b) => a - b);
      const [first, last] = [parts[0], parts[parts.length - 1]].map((part) => division.parts[part]?.label);
      const label =
        parts.length > 1 ? `${parts.length} from ${first} to ${last}` : (first ?? `other ${groups.size + 1}`);
      groups.set(blame, { label, parts });
    }
    const blameOf = new Map(problem.changes.map((change, at) => [change, blames[at]]));
    const groupOf = (change: Change): { label: string; parts: number[] } | undefined =>
      groups.get(blameOf.get(change) as Blame);
    // A change that no part is known for is the last resort.
    const costs = Array.from(groups.values(), ({ label, parts }) => [label, parts.length || division.parts.length + 1]);
    const onFacts = await this.ask(problem, {
      groupBy: (change) => groupOf(change)?.label,
      costs: Object.fromEntries(costs),
    });
    const [chosen, scores] = [
      new Set(onFacts?.changes.map((change) => blameOf.get(change))),
      new Map<number, number>(),
    ];
    for (const blame of groups.keys()) {
      // The changes outside that answer only break ties.
      const weight = chosen.has(blame) ? 1 : 0.001;
      for (const [piece, score] of blame.suspects)
        for (const part of ownersOf(piece)) scores.set(part, Math.max(scores.get(part) ?? 0, weight * score));
    }
    const parts = new Set([...groups].flatMap(([blame, group]) => (chosen.has(blame) ? group.parts : [])));
    return { parts: [...parts], scores, onFacts };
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
