import {
  type Answer,
  type AskOptions,
  type CallOptions,
  type Change,
  type Diagnostic,
  type Hidden,
  type Intent,
  openProblem,
  type Place,
  type Problem,
  type SnapshotOptions,
  type SnapshotResult,
  saveSnapshot,
} from "@backout/core";
import { patchForAnswer } from "./patch/exact-patch.js";
import { type Patch, patchOf } from "./patch/patch.js";
import { changeOfFirst, type TextChange } from "./reading/changed-text.js";
import { checkCompared, warnOfEnds } from "./reading/compared.js";
import { withReading } from "./reading/problem-at.js";
import type { PathOptions, Reading } from "./reading/reader.js";
import { hiddenByInputs } from "./reading/unread-inputs.js";
import { type GitOptions, readUpdate, withEndsNamed } from "./reading/update.js";
import { gapsIn } from "./repository/gaps.js";
import { EXTRACTED, userText } from "./scratch/names.js";
import { Scratch } from "./scratch/scratch.js";
import type { Finding } from "./search/answer.js";
import { commandsOf, type SearchedUpdate } from "./search/commands.js";
import { answerInSource, type SourceOptions } from "./search/in-source.js";
import { answerInTracked } from "./search/in-tracked.js";
import { Authors } from "./space/authors.js";
import type { Authored } from "./space/changes.js";
import { linesAt } from "./space/tracked.js";

/** A problem that is read from two states of a repository, and the patches that answer it. Calls must not overlap. */
export class Revisions {
  /** It never fires. A long call lets the event loop run only if it has a signal, and without that Ctrl-C would wait. */
  readonly signal: AbortSignal = new AbortController().signal;
  private readonly scratch = new Scratch();
  private opened: Omit<SearchedUpdate, "call"> | undefined;

  constructor(private readonly git: GitOptions) {}

  /** The problem reads from the scratch folder for as long as it is used. */
  open(options: PathOptions): Promise<Problem> {
    return this.within(options, async (call) => {
      const since = Date.now();
      const update = await readUpdate(this.scratch, options, this.git);
      warnOfEnds(update);
      const commands = await commandsOf(update, this.git);
      const isCopied = this.git.extract === undefined && update.options.newFacts !== options.newFacts;
      const facts = isCopied ? update.after.program.inputs.folder : undefined;
      const isWorking = update.reader.ends.range.after.source === "working tree";
      const originals = isWorking ? { program: options.program, facts, pathOf: this.named, since } : undefined;
      const problem = await openProblem({ ...update.options, ...call(), originals }).catch((error: unknown) => {
        throw withEndsNamed(update, error);
      });
      try {
        checkCompared(update, problem);
      } catch (error) {
        await problem.close();
        throw error;
      }
      this.opened = { ...update, ...commands, problem };
      return problem;
    });
  }

  /**
   * What to undo, where each mix is tried as a real tree: by the extractor, or by the commands that verify and regenerate.
   * With tracked facts that are not derived, the changes are rules and facts.
   */
  search(verb: Answer["verb"], intent: Intent, options: SourceOptions & AskOptions): Promise<Finding> {
    return this.withUpdate(options, async (update) => {
      const { reader, derived, verifier } = update;
      const finding = await ((reader.extractor ?? derived) ? answerInSource : answerInTracked)(
        update,
        verb,
        intent,
        options,
      );
      const verification = verifier && {
        command: verifier.command.text,
        count: verifier.count,
        failsAfter: verifier.hasFailed(reader.ends.after),
      };
      return { ...finding, answer: { ...finding.answer, verification } };
    });
  }

  /** Tracked rules and facts that have their positions, with the commits that have brought each. */
  withCommits(changes: readonly Change[]): Promise<(Change & Authored)[]> {
    return this.withUpdate({}, async (update) => {
      const authors = changes.length > 0 ? await Authors.of(update.reader.ends) : undefined;
      const authored: (Change & Authored)[] = [];
      for (const change of changes) {
        const lines = authors && linesAt(update, change);
        authored.push(lines ? { ...change, commits: await authors.commitsAt(...lines) } : change);
      }
      return authored;
    });
  }

  /** Turns the state after into the one that an answer leaves. */
  patch(
    { reading, patching, onFacts }: Finding,
    intent: Intent,
    options: CallOptions & { readonly mustBeExact: boolean },
  ): Promise<Patch> {
    return this.withUpdate(options, async (update) => {
      const { ends } = update.reader;
      if (reading !== undefined) return patchOf(ends, { from: ends.after, to: reading.overlay.tree });
      return patchOf(ends, patching ?? (await patchForAnswer(update, onFacts, intent, options.mustBeExact)));
    });
  }

  /** Runs `work` on the problem that has a mix as its state after. */
  withReading(reading: Reading, options: CallOptions, work: (problem: Problem) => Promise<void>): Promise<void> {
    return this.withUpdate(options, (update) => withReading(update, reading, work));
  }

  /** Maps the place of a removed line to its gap in the state after, which is what a pull request shows. */
  gaps(): Promise<(removed: Place) => Place> {
    return this.withUpdate({}, (update) => gapsIn(update.reader.ends));
  }

  /** For a pass: the faults that the old program finds in files which the new one does not read. */
  hiddenByInputs(intent: Intent, options: CallOptions): Promise<Hidden | undefined> {
    return this.withUpdate(options, (update) => hiddenByInputs(update, intent));
  }

  /** How the change has altered the first of these files that an end has, if it has. */
  changeOfFirst(paths: readonly string[]): Promise<TextChange | undefined> {
    return this.withUpdate({}, (update) => changeOfFirst(update.reader.ends, paths));
  }

  /** Whether a symbol names a file of either state. */
  readonly isPath = (symbol: string): boolean => this.opened?.options.moves?.isPath(symbol) ?? false;

  /** Saves the state before, read just as `open` reads it. */
  saveSnapshot({
    file,
    compress,
    ...options
  }: PathOptions & Pick<SnapshotOptions, "file" | "compress">): Promise<SnapshotResult> {
    return this.within(options, async (call) => {
      const update = await readUpdate(this.scratch, { ...options, onWarning: undefined }, this.git);
      return saveSnapshot({ ...update.options, ...call(), onWarning: options.onWarning, file, compress });
    });
  }

  /** A path or a message as the user knows it. */
  readonly named = (text: string): string => userText(this.scratch, text);

  /** Whether a file is one that the extractor wrote, and so is gone when the command ends. */
  isExtracted(file: string): boolean {
    return this.named(file).startsWith(EXTRACTED);
  }

  readonly translated = (diagnostic: Diagnostic): Diagnostic => {
    const { position, message, mend } = diagnostic;
    const named = this.named(message);
    const isUnwritten = named.includes(` from ${EXTRACTED}/`) && mend?.includes("-F");
    return {
      ...diagnostic,
      position: position && { ...position, file: this.named(position.file) },
      message: named,
      mend: isUnwritten ? "The command of --extract must write it, also where it is empty." : mend && this.named(mend),
    };
  };

  close(): void {
    this.scratch.close();
  }

  private withUpdate<Result>(options: CallOptions, work: (update: SearchedUpdate) => Promise<Result>): Promise<Result> {
    const { opened } = this;
    if (opened === undefined) throw new Error("the problem is not open");
    return this.within(options, (call) => work({ ...opened, call }));
  }

  /** All that `work` starts shares one time limit. */
  private async within<Result>(
    { timeLimit, signal, onProgress, onProfile }: CallOptions,
    work: (call: () => CallOptions) => Promise<Result>,
  ): Promise<Result> {
    const deadline = timeLimit === undefined ? undefined : performance.now() + 1000 * timeLimit;
    this.scratch.deadline = deadline;
    return work(() => ({
      timeLimit: deadline && Math.max(0, deadline - performance.now()) / 1000,
      signal: signal ?? this.signal,
      onProgress,
      onProfile,
    }));
  }
}
