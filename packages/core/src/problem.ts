import { InputError } from "@backout/datalog/model";
import type { Explanation } from "@backout/explain";
import type { SnapshotArrays } from "@backout/snapshot";
import type { SourceFile } from "./amend/files.js";
import { type Refreshed, Session } from "./amend/session.js";
import type { Answer, Choices, Fault, FaultList } from "./answer.js";
import { ask, faultsOf } from "./ask/ask.js";
import { listChoices } from "./ask/groups.js";
import { type Call, publicCall } from "./call.js";
import type { Difference, Tuples } from "./difference.js";
import { countProofs, explain, explainAnswer, tourOf } from "./explanations.js";
import { findAroundFailure } from "./failure/ask.js";
import { type Compared, checkWatched, comparedIn } from "./gate.js";
import { type Hidden, hiddenIn } from "./hidden.js";
import { settleDemand, type Tour } from "./magic/settle.js";
import { withOtherFacts } from "./open/update.js";
import type {
  Amendment,
  AskOptions,
  CallOptions,
  Change,
  ExplainOptions,
  Intent,
  ProblemOptions,
  ProofCount,
} from "./options.js";
import { locate } from "./positions.js";
import { type QueryOptions, type QueryResult, query } from "./query.js";
import { differencesIn, type RelationInfo, tuplesIn, wholeRelations } from "./relations.js";
import { type Taken, writeRemainingFacts, writeRemainingUpdate } from "./remainder.js";
import { type Basis, requireAfter, type Subject } from "./subject.js";
import { type UnknownSymbol, unknownSymbolsOf } from "./unknown-symbols.js";

/** A program with its states before and after an update, from `openProblem`. Calls that overlap take turns. */
export class Problem {
  readonly #session: Session;
  #relations: { readonly of: Basis["engine"]; readonly list: readonly RelationInfo[] } | undefined;
  #turn: Promise<unknown> = Promise.resolve();
  #isClosed = false;
  #hasUpdate: boolean;
  readonly #snapshot: SnapshotArrays | undefined;

  constructor(
    subject: Subject,
    hasUpdate: boolean,
    snapshot: SnapshotArrays | undefined,
    readonly seconds: { readonly load: number; readonly evaluate: number; readonly update: number },
  ) {
    this.#session = new Session(subject);
    this.#hasUpdate = hasUpdate;
    this.#snapshot = snapshot;
  }

  /** Those that were evaluated whole. */
  get relations(): readonly RelationInfo[] {
    const basis = this.#basis;
    if (this.#relations?.of !== basis.engine) this.#relations = { of: basis.engine, list: wholeRelations(basis) };
    return this.#relations.list;
  }

  /** The update: changed rules first, then changed facts. */
  get changes(): readonly Change[] {
    return this.#subject.changes;
  }

  /** As `countChanges(problem.changes)`, without listing them. */
  get changeCount(): number {
    return this.#session.ledger.changeCount;
  }

  /** With `failureIsFault`: why the state after does not evaluate, if so. All that would read that state then throws. */
  get failure(): Fault | undefined {
    return this.#basis.failure?.fault;
  }

  get compared(): Compared {
    return comparedIn(this.#subject);
  }

  /** The names of the inputs that the evaluated relations depend on. */
  get inputs(): readonly string[] {
    const { engine, inputs } = this.#basis;
    return inputs.relations.filter((id) => engine.evaluates(id)).map((id) => engine.program.relations[id].name);
  }

  /** The tuples of a relation, or those that match a pattern such as `edge(1, _)`, after the update by default. */
  tuples(relationOrPattern: string, state: "before" | "after" = "after"): Tuples {
    if (state === "after") requireAfter(this.#basis);
    return tuplesIn(this.#basis, relationOrPattern, state);
  }

  /** The values of the variables for which the body of a rule holds, as in `call(f, g), !live(f)`. */
  query(body: string, options: QueryOptions = {}): Promise<QueryResult> {
    return this.#inTurn(options, (subject, call) => query(subject, body, options, call));
  }

  /** The symbols of a tuple that are in no rule and in no evaluated relation, each with those that may have been meant. */
  unknownSymbols(tuple: string): UnknownSymbol[] {
    return unknownSymbolsOf(this.#subject, tuple);
  }

  /** What the update did to these relations; by default, to the outputs. */
  diff(relations?: readonly string[]): Difference[] {
    requireAfter(this.#basis);
    return differencesIn(this.#basis, relations, this.#session.ledger.effectOn);
  }

  /** What the state after the update gets wrong. */
  faults(intent: Intent): Promise<FaultList> {
    return this.#inTurn({}, async (subject) => {
      const faults = await faultsOf(subject, intent);
      checkWatched(subject, intent, faults.count);
      return faults;
    });
  }

  /** As `faults`, with no limit on their number and no warnings. Under git, they may come with their `origin`s. */
  allFaults(intent: Intent, { withOrigins = false } = {}): Promise<Fault[]> {
    return this.#inTurn({}, async (subject) => {
      const quiet = { ...subject, options: { ...subject.options, onWarning: undefined } };
      return [...(await faultsOf(quiet, intent, Number.POSITIVE_INFINITY, withOrigins)).faults];
    });
  }

  /** For an update with no fault: those that it would have if it left the rules alone, and the rules that hide them. */
  hidden(intent: Intent, options: CallOptions = {}): Promise<Hidden | undefined> {
    return this.#inTurn(options, (subject, call) => hiddenIn(subject, intent, call));
  }

  /** The cheapest part of the update whose undoing gives the whole intended output. */
  rollback(intent: Intent, options: AskOptions = {}): Promise<Answer> {
    return this.#ask("rollback", intent, options);
  }

  /** The cheapest part of the update that, applied alone, gives every fault. */
  localize(intent: Intent, options: AskOptions = {}): Promise<Answer> {
    return this.#ask("localize", intent, options);
  }

  /** The groups that a question with these options chooses from. */
  choices(verb: Answer["verb"], options: AskOptions = {}): Promise<Choices> {
    return this.#inTurn(options, async (subject) => listChoices(subject, verb, options));
  }

  /** The same changes, each with its `position` if a file has it. The fact files of their relations are read once more. */
  locate(changes: readonly Change[], options: CallOptions = {}): Promise<Change[]> {
    return this.#inTurn(options, (subject, call) => locate(subject, changes, call));
  }

  /** Why a tuple holds after the update, vanished with it, or never held. A `_` stands for each tuple that matches. */
  explain(tuple: string, options: ExplainOptions = {}): Promise<Explanation> {
    return this.#settled(options, (subject, call) => explain(subject, tuple, options, call));
  }

  /** How many proofs `explain` lists with `all` and no limit. */
  countProofs(tuple: string, options: CallOptions & Pick<ExplainOptions, "full"> = {}): Promise<ProofCount> {
    return this.#settled(options, (subject, call) => countProofs(subject, tuple, options.full ?? false, call));
  }

  /**
   * How an answer's changes lead to the faults, and to the other tuples that they account for. In the result, `before` is
   * a state without these changes and `after` one with them. For an answer with none, they are the whole update. A state
   * that does not evaluate has no proofs, and the result is then empty.
   */
  explainAnswer(answer: Answer, options: CallOptions = {}): Promise<Explanation> {
    if (this.failure) return Promise.resolve({ roots: [], hasMore: false, nodes: [], rules: [] });
    return this.#settled(options, (subject, call) => explainAnswer(subject, answer, call), tourOf(answer));
  }

  /**
   * Changes the facts or the rules of the state after, as a part of the update. Gives what that did to each output that it
   * changed. If it fails, nothing has changed.
   */
  amend(amendment: Amendment, options: CallOptions = {}): Promise<Difference[]> {
    return this.#queued(options, (settings) => this.#change(settings, (call) => this.#session.amend(amendment, call)));
  }

  /** Makes the state after the state before, which leaves the update empty. */
  accept(options: CallOptions = {}): Promise<void> {
    return this.#queued(options, (settings) => this.#change(settings, (call) => this.#session.accept(call)));
  }

  /**
   * Takes in what has been saved to the program, its includes, the fact files and the update file of the state after, as one
   * amendment. Undefined if none of them has changed. If it fails, nothing has changed, and the next call tries again.
   */
  refresh(options: CallOptions = {}): Promise<Refreshed | undefined> {
    return this.#queued(options, async (settings) =>
      this.changedFiles().length === 0 ? undefined : this.#change(settings, (call) => this.#session.refresh(call)),
    );
  }

  /** The files that are no longer as they were read. `refresh` leaves out those that only the state before has. */
  changedFiles(): Pick<SourceFile, "path" | "gives">[] {
    return this.#session.changedFiles().map(({ path, gives }) => ({ path, gives }));
  }

  /**
   * Lends `work` the problem with the same state before and the facts of `folder` after, by an incremental update that is
   * then taken back. Undefined where the update changes which files are read, which only opening a problem follows.
   * Without `canSearch`, a search would overwrite the numbering that `ord` has after this problem's own update.
   */
  withNewFacts<Result>(
    folder: string,
    work: (other: Problem, canSearch: boolean) => Promise<Result>,
    options: CallOptions & Pick<ProblemOptions, "moves"> = {},
  ): Promise<Result> | undefined {
    const { inputsOnlyBefore, inputsOnlyAfter, formerInputs } = this.#basis.programs;
    if (inputsOnlyBefore.length > 0 || inputsOnlyAfter.length > 0 || formerInputs?.size) return undefined;
    return this.#inTurn(options, (subject, call) => {
      subject.states.bounds.forget();
      return withOtherFacts(
        { ...subject, options: { ...subject.options, moves: options.moves } },
        folder,
        call,
        (other) =>
          work(
            new Problem(other, true, undefined, this.seconds),
            subject.states.keyOf("before") === subject.states.keyOf("after"),
          ),
      );
    });
  }

  /** Writes the update that is left by a rollback, or that a localization consists of. */
  writeUpdate(answer: Taken, path: string): Promise<void> {
    return this.#inTurn({}, async (subject) => writeRemainingUpdate(subject, answer, path));
  }

  /** Writes the facts with that update applied. */
  writeFacts(answer: Taken, directory: string, options: CallOptions = {}): Promise<void> {
    return this.#inTurn(options, (subject, call) => writeRemainingFacts(subject, answer, directory, call));
  }

  /** Ends the worker threads, and lets go of the snapshot. Nothing can be asked afterwards. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turn;
    await this.#snapshot?.close();
    await this.#basis.provenance.close();
  }

  #ask(verb: Answer["verb"], intent: Intent, options: AskOptions): Promise<Answer> {
    return this.#inTurn(options, async (subject, call) => {
      if (!this.#hasUpdate) {
        throw new InputError({
          message: "no update is given, so there is nothing to ask about",
          mend: "Open the problem with an update, new facts or a new program, or commit some changes to it first.",
        });
      }
      const answer = await ask(subject, verb, intent, options, call, subject.failure && findAroundFailure);
      checkWatched(subject, intent, answer.faults.count);
      return answer;
    });
  }

  /**
   * Does some work with the same demand in all the states that an explanation compares. A term may then fail in one of them
   * on values that only another demands.
   */
  #settled<Result>(
    options: CallOptions,
    work: (subject: Subject, call: Call) => Promise<Result>,
    tour?: Tour,
  ): Promise<Result> {
    return this.#inTurn(options, (start, call) => {
      requireAfter(start);
      const { engine, programs } = start;
      const { magic } = programs;
      if (magic === undefined) return work(start, call);
      call.watch(engine, "answer");
      return engine.excusing(
        () => true,
        async () => {
          for await (const subject of settleDemand(start, magic, tour)) await this.#session.replace(subject);
          return work(this.#subject, call);
        },
      );
    });
  }

  get #basis(): Basis {
    return this.#session.ledger.basis;
  }

  get #subject(): Subject {
    return this.#session.ledger.subject;
  }

  #inTurn<Result>(options: CallOptions, work: (subject: Subject, call: Call) => Promise<Result>): Promise<Result> {
    return this.#queued(options, (settings) => publicCall(settings, (call) => work(this.#subject, call)));
  }

  async #change<Result>(settings: Call["options"], work: (call: Call) => Promise<Result>): Promise<Result> {
    if (this.#session.isWasteful()) await this.#session.reclaim(settings);
    const result = await publicCall(settings, work);
    this.#hasUpdate = true;
    return result;
  }

  #queued<Result>(options: CallOptions, work: (settings: Call["options"]) => Promise<Result>): Promise<Result> {
    if (this.#isClosed)
      return Promise.reject(new InputError({ message: "the problem is closed", mend: "Open it again." }));
    const { threads, encoding, onWarning } = this.#basis.options;
    const result = this.#turn.then(() => work({ ...options, threads, encoding, onWarning }));
    this.#turn = result.catch(() => undefined);
    return result;
  }
}
