import { type FaultList, LimitError } from "@backout/core";
import {
  byCost,
  byDdmin,
  dropWhatCan,
  type Judge,
  type Mix,
  type Model,
  passes,
  Search,
  settle,
  without,
} from "@backout/repair";
import { BuildDependencies } from "../guess/build-dependencies.js";
import { FileNames } from "../guess/file-names.js";
import { type Guess, Guide } from "../guess/guide.js";
import { NewFiles } from "../guess/new-files.js";
import type { Reading } from "../reading/reader.js";
import type { Tree } from "../repository/trees.js";
import { type Grouping, type Rejection, rejectionIn, type State } from "../space/grouping.js";
import type { Split } from "../space/lines.js";
import type { Choices } from "../space/select.js";
import { sourcePieces, spaceOf } from "../space/space.js";
import { amongCommits } from "./among-commits.js";
import { type SearchedUpdate, tryOnEnds } from "./commands.js";
import { Analysis, type Question } from "./judge.js";
import { byGuesses, dropsFrom, type Inquiry } from "./models.js";

/** Without a time limit, how many mixes are tried blindly where even the whole update is no answer. */
const MOST_BLIND = 32;
/** Without a time limit, how many are tried among the lines of an answer. */
export const MOST_AMONG_LINES = 64;
/** How many trials the proof of a minimum may cost. One on tracked facts has no extraction, and commits are to cost what `git bisect` does. */
const MOST_FOR_PROOF = { change: 16, line: 3, hunk: 3, file: 3, commit: 0 };

/** A search, as far as it has got. */
export interface Searched extends Inquiry {
  /** The program and the facts that the best answer leaves. */
  reading?: Reading;
  /** The first one, from the facts of the whole update. */
  guess?: Guess;
  /** Whether nothing can be dropped from the best answer. */
  isShrunk?: boolean;
  /** The message of the limit that has ended the search, if one has. */
  limit?: string;
  /** Whether it had only the lines of some hunks to choose from. */
  isWithinHunks?: boolean;
  /** Whether the best answer deletes a new file that the rest still names. */
  lacksNamedFile?: boolean;
}

/** What a search chooses from. */
export interface Among extends Choices {
  readonly grouping: Grouping;
  /** Where the answer is then to be shrunk to lines. */
  readonly split?: Split;
  readonly alternatives?: number;
  /** Goes before all other models, and tells whether it has left nothing for them to do. */
  readonly lead?: (inquiry: Inquiry) => Model<FaultList, boolean>;
}

export async function searchAmong(update: SearchedUpdate, among: Among, question: Question): Promise<Searched> {
  const searches = new Searches(
    update,
    question,
    new Analysis(
      update,
      question,
      await update.problem.allFaults(question.intent, { withOrigins: question.verb === "localize" }),
    ),
  );
  if (searches.analysis.faults.length === 0 && among.forced.length === 0) {
    const searched = searches.open(among.split ? linesOf(among.split) : among);
    searched.search.record([], { kind: "passes" });
    return { ...searched, reading: update.after };
  }
  const newFiles =
    question.verb === "rollback" ? new NewFiles(update.reader.ends, await sourcePieces(update)) : undefined;
  const searched = await searches.find(among, newFiles);
  const mayYield =
    searched.search.answers.length === 0 && searched.limit === undefined && hasRejected(searched, "name");
  if (!mayYield) return searched;
  const last = await searches.find(among, undefined);
  return {
    ...last,
    lacksNamedFile: last.reading && (await newFiles?.rejectionOf(last.reading.overlay.tree)) !== undefined,
  };
}

export function hasRejected({ search }: Inquiry, cause: Rejection["cause"]): boolean {
  return [...search.verdicts].some((verdict) => rejectionIn(verdict)?.cause === cause);
}

function linesOf({ lines, among }: Split): Among {
  return { grouping: lines, ...among };
}

/** The searches for one question. They share the judges, so no tree is extracted or verified twice. */
class Searches {
  private readonly names: FileNames;
  private hasTriedEnds = false;

  constructor(
    private readonly update: SearchedUpdate,
    private readonly question: Question,
    readonly analysis: Analysis,
  ) {
    this.names = new FileNames(update.reader.ends);
  }

  open(among: Among, newFiles?: NewFiles): Searched {
    const { update, question, analysis } = this;
    const { grouping, split, alternatives } = among;
    const space = {
      ...spaceOf(update, grouping, question.verb, among, newFiles),
      alternatives,
      split: split && ((mix: Mix) => spaceOf(update, split.lines, question.verb, split.within(mix), newFiles)),
    };
    return this.inquiryOf(new Search(space, [analysis.judge, this.verify]), grouping);
  }

  /** Only a state that the analysis has passed comes here, and that is a tree. */
  private readonly verify: Judge<State, FaultList> = async (state) => {
    const verdict = (await this.update.verifier?.verdictOn(state as Tree)) ?? { kind: "passes" };
    if (verdict.kind !== "passes") this.analysis.forget(state as Tree);
    return verdict;
  };

  async find(among: Among, newFiles: NewFiles | undefined): Promise<Searched> {
    const { split } = among;
    const searched = this.open(among, newFiles);
    await this.run(searched, this.steps(searched, among));
    if (split === undefined) return searched;
    const finer = searched.search.withinBest();
    // Some lines of a hunk may pass where no whole hunks do.
    if (finer === undefined) return this.find(linesOf(split), newFiles);
    const hasAllLines =
      finer.allowed.length + finer.forced.length + split.among.excluded.length === split.lines.groups.length;
    const within: Searched = { ...this.inquiryOf(finer, split.lines), isWithinHunks: !hasAllLines };
    const model = this.stepsWithin(within);
    await this.run(within, finer.space.deadline === undefined ? this.atMost(MOST_AMONG_LINES, model) : model);
    return within;
  }

  private inquiryOf(search: Search<State, FaultList>, grouping: Grouping): Inquiry {
    const { update, question, analysis, names } = this;
    const guide = new Guide(update, grouping, search.space.excluded ?? [], question, names);
    return { search, grouping, analysis, guide, dependencies: new BuildDependencies(grouping, question.verb, names) };
  }

  private async run(searched: Searched, model: Model<FaultList>): Promise<void> {
    const { search } = searched;
    try {
      await search.run(model);
      if (search.isLate) searched.limit = "the time limit was reached";
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      searched.limit = error.message;
    }
    const { bestState } = search;
    searched.reading = bestState && "id" in bestState ? this.analysis.readings.get(bestState.id) : undefined;
  }

  private async *steps(searched: Searched, { excluded, lead }: Among): Model<FaultList> {
    const { update, question } = this;
    const { search, guide, grouping } = searched;
    const { allowed, forced, space } = search;
    if (!this.hasTriedEnds) await this.tryEnds(searched);
    // The far end is an answer to fall back on. It costs no extraction, but a run of any other command.
    const isFree = (update.verifier ?? update.derived) === undefined;
    if (excluded.length === 0 && (isFree || space.deadline !== undefined)) yield allowed;
    if (forced.length === 0) yield [];
    searched.isShrunk = lead !== undefined && (yield* lead(searched));
    if (searched.isShrunk) return;
    if (question.method === "ddmin") {
      if (yield* passes(allowed)) yield* byDdmin(search);
    } else if (search.bestCost > search.costOf([]) && (lead === undefined || search.answers.length === 0)) {
      searched.guess = await guide.guess(update.problem, update.reader.ends.after);
      yield* (grouping.unit === "commit" ? amongCommits : byGuesses)(searched, searched.guess.groups);
    }
    // Undoing more can do harm, so a mix may pass though the whole does not.
    if (search.answers.length === 0)
      yield* byCost(
        search,
        space.deadline === undefined ? MOST_BLIND : Number.POSITIVE_INFINITY,
        guide.ranked(allowed),
      );
    if (search.answers.length > 0) yield* this.finish(searched);
  }

  private async tryEnds({ search: { space } }: Searched): Promise<void> {
    const { update, analysis } = this;
    this.hasTriedEnds = true;
    await tryOnEnds(update);
    if (update.derived === undefined || space.verb !== "rollback") return;
    // A lock file keeps a bad version that the old range allows too, even with every change undone.
    const whole = await analysis.judge(await space.apply([...space.groups.keys()]), space.deadline);
    if (whole.kind === "fails") update.derived.start = "before";
  }

  private async *stepsWithin(searched: Searched): Model<FaultList> {
    const { update, question } = this;
    const { search, guide } = searched;
    if (yield* passes([])) return yield* this.finish(searched);
    if (question.method === "ddmin") yield* byDdmin(search);
    else {
      searched.guess = await guide.guess(update.problem, update.reader.ends.after);
      yield* byGuesses(searched, searched.guess.groups);
    }
    yield* this.finish(searched);
  }

  private async *finish(searched: Searched): Model<FaultList> {
    const { search } = searched;
    yield* dropWhatCan(without(search.answers[0], search.forced), (mix) => dropsFrom(searched, mix));
    searched.isShrunk = true;
    yield* settle(search, MOST_FOR_PROOF[searched.grouping.unit]);
  }

  /** Ends a model once so many more trees have been read. */
  private async *atMost(trees: number, model: Model<FaultList>): Model<FaultList> {
    const last = this.analysis.count + trees;
    for (let step = await model.next(); !step.done && this.analysis.count < last; )
      step = await model.next(yield step.value);
    await model.return();
  }
}
