import { versionsOf } from "@backout/datalog/internal";
import { EvaluationError, InputError, type Position, type RelationId } from "@backout/datalog/model";
import { outputsOf } from "@backout/evaluator/internal";
import type { Explanation } from "@backout/explain/internal";
import { parseTuple, relationNamed } from "@backout/facts";
import { rowsMatching } from "@backout/facts/internal";
import { type PlainNumbering, shiftWarning } from "@backout/ord/internal";
import type { Pool } from "@backout/pool/internal";
import type { Change as StoredChange } from "@backout/protocol";
import { Provenance } from "@backout/provenance";
import { warmSearch } from "@backout/repair/internal";
import { SnapshotArrays, SnapshotFile } from "@backout/snapshot/internal";
import { State } from "@backout/store";
import { amended } from "./amend.js";
import type { Answer, Fault, FaultList } from "./answer.js";
import { ask, describeFault, listFaults, readIntent } from "./ask/ask.js";
import { Slices } from "./ask/slices.js";
import { type Call, publicCall } from "./call.js";
import { type Difference, differenceIn, type Tuples, tuplesAt } from "./difference.js";
import { countProofs, explain, explainAnswer, tourOf } from "./explanations.js";
import { type Compared, checkWatched, comparedIn } from "./gate.js";
import { type Asked, isPartial } from "./magic/restriction.js";
import { settleDemand, type Tour } from "./magic/settle.js";
import { type Opened, open } from "./open/open.js";
import type {
  AskOptions,
  CallOptions,
  Change,
  ExplainOptions,
  FactChange,
  Intent,
  ProblemOptions,
  ProofCount,
  Source,
} from "./options.js";
import { readsSameFiles, withOtherFacts } from "./other-facts.js";
import { locate } from "./positions.js";
import { type Taken, writeRemainingFacts, writeRemainingUpdate } from "./remainder.js";
import { States } from "./states.js";
import { describeChanges, requireEvaluated, type Subject } from "./subject.js";
import { readingsOf, relationsNamed } from "./versions.js";

const LEAST_TUPLES_FOR_WORKERS = 1_000_000;

export interface RelationInfo {
  readonly name: string;
  readonly attributes: readonly string[];
  readonly isInput: boolean;
  readonly isOutput: boolean;
  /** Of its declaration. */
  readonly position: Position;
}

/** A program with its states before and after an update. Calls that overlap take turns. */
export interface Problem {
  /** The update: changed rules first, then changed facts. */
  readonly changes: readonly Change[];
  readonly compared: Compared;
  /** Those that were evaluated whole. */
  readonly relations: readonly RelationInfo[];
  readonly seconds: { readonly load: number; readonly evaluate: number; readonly update: number };

  /** The tuples of a relation, or those that match a pattern such as `edge(1, _)`, after the update by default. */
  tuples(relationOrPattern: string, state?: "before" | "after"): Tuples;
  /** What the update did to these relations; by default, to the outputs. */
  diff(relations?: readonly string[]): Difference[];
  /** What the state after the update gets wrong. */
  faults(intent: Intent): Promise<FaultList>;
  /** The cheapest part of the update whose undoing gives the whole intended output. */
  rollback(intent: Intent, options?: AskOptions): Promise<Answer>;
  /** The cheapest part of the update that, applied alone, gives every fault. */
  localize(intent: Intent, options?: AskOptions): Promise<Answer>;
  /** The same changes, each with its `position` if a file has it. The fact files of their relations are read once more. */
  locate(changes: readonly Change[], options?: CallOptions): Promise<Change[]>;
  /** Why a tuple holds after the update, vanished with it, or never held. A `_` stands for each tuple that matches. */
  explain(tuple: string, options?: ExplainOptions): Promise<Explanation>;
  /** How many proofs `explain` lists with `all` and no limit. */
  countProofs(tuple: string, options?: CallOptions & Pick<ExplainOptions, "full">): Promise<ProofCount>;
  /**
   * How an answer's changes lead to the faults, and to the other tuples that they account for. In the result, `before` is
   * a state without these changes and `after` one with them. For an answer with none, they are the whole update.
   */
  explainAnswer(answer: Answer, options?: CallOptions): Promise<Explanation>;
  /** Applies more changes to the state after, and makes them part of the update. If it fails, nothing has changed. */
  amend(changes: Source | readonly FactChange[], options?: CallOptions): Promise<void>;
  /** Writes the update that is left by a rollback, or that a localization consists of. */
  writeUpdate(answer: Taken, path: string): Promise<void>;
  /** Writes the facts with that update applied. */
  writeFacts(answer: Taken, directory: string, options?: CallOptions): Promise<void>;
  /** Ends the worker threads, and lets go of the snapshot. Nothing can be asked afterwards. */
  close(): Promise<void>;
}

/** Reads a problem, evaluates the state before its update, and applies the update incrementally. */
export function openProblem(options: ProblemOptions): Promise<Problem> {
  return publicCall(options, async (call) => {
    const snapshot =
      options.snapshot === undefined
        ? undefined
        : new SnapshotArrays(new SnapshotFile(options.snapshot), options.threads);
    let provenance: Provenance | undefined;
    try {
      await snapshot?.started();
      const isUpdated = (options.update ?? options.newFacts ?? options.newProgram) !== undefined;
      const opened = await open(options, snapshot, call).catch(isUpdated ? inStateBefore : undefined);
      provenance = new Provenance(opened.engine, { workers: options.threads });
      if (isWorthWorkers(opened, call.pool, options)) {
        provenance.warm();
        warmSearch(call.pool);
      }
      const subject = await applyUpdate({ ...opened, provenance, options }, opened.changes, opened.numbering, call);
      const { engine, states } = subject;
      const shown = opened.asked ?? outputsOf(engine.program);
      const shift = states.numbering && options.onWarning && shiftWarning(states.numbering, shown);
      if (shift) options.onWarning?.(shift);
      return new OpenProblem(subject, opened.unread, opened.inputs, snapshot, {
        ...opened.seconds,
        update: call.lap(),
      });
    } catch (error) {
      await snapshot?.close();
      await provenance?.close();
      throw error;
    }
  });
}

/** The new facts may be just those that mend the error, so the message must not seem to be about them. */
function inStateBefore(error: unknown): never {
  if (!(error instanceof EvaluationError)) throw error;
  const [diagnostic] = error.diagnostics;
  throw new EvaluationError(error.relation, { ...diagnostic, message: `before the update, ${diagnostic.message}` });
}

/** The update leaves the other cores idle, so that is when workers can get ready for a question on a large store. */
function isWorthWorkers({ engine }: Opened, pool: Pool, { only }: ProblemOptions): boolean {
  const mayBeAsked = only === undefined || only.intent !== undefined;
  return mayBeAsked && pool.threads > 1 && engine.watch.tuples() > LEAST_TUPLES_FOR_WORKERS;
}

async function applyUpdate(
  base: Omit<Subject, "states" | "changes">,
  changes: readonly StoredChange[],
  numbering: PlainNumbering | undefined,
  call: Call,
): Promise<Subject> {
  const { engine, provenance, programs, options, listed } = base;
  call.watch(engine, "update");
  const states = await States.of(engine, changes, numbering);
  return { engine, provenance, programs, options, listed, states, changes: describeChanges(engine, programs, changes) };
}

/** Its static methods are for backout's other packages. */
export class OpenProblem implements Problem {
  readonly relations: readonly RelationInfo[];
  #subject: Subject;
  #slices: Slices;
  #turn: Promise<unknown> = Promise.resolve();
  #isClosed = false;
  #isAmended = false;
  readonly #unread: Opened["unread"];
  readonly #inputs: Opened["inputs"];
  readonly #snapshot: SnapshotArrays | undefined;

  constructor(
    subject: Subject,
    unread: Opened["unread"],
    inputs: Opened["inputs"],
    snapshot: SnapshotArrays | undefined,
    readonly seconds: Problem["seconds"],
  ) {
    const { engine } = subject;
    this.#subject = subject;
    this.#slices = new Slices(subject);
    this.#unread = unread;
    this.#inputs = inputs;
    this.#snapshot = snapshot;
    this.relations = engine.program.relations.flatMap(({ name, attributes, hidden, factsIn, outputs, position }, id) =>
      hidden || !engine.evaluates(id) || isPartial(subject.programs, id) || versionsOf(engine.program, id)[0] !== id
        ? []
        : [
            {
              name,
              attributes: attributes.map((it) => it.name),
              isInput: factsIn !== undefined,
              isOutput: outputs.length > 0,
              position,
            },
          ],
    );
  }

  /** The names of the inputs that what was asked about depends on. */
  static evaluatedInputs(problem: Problem): Set<string> {
    const { engine } = (problem as OpenProblem).#subject;
    const ids = (problem as OpenProblem).#inputs.relations.filter((id) => engine.evaluates(id));
    return new Set(ids.map((id) => engine.program.relations[id].name));
  }

  /** As `faults`, with no limit on their number. */
  static allFaults(problem: Problem, intent: Intent): Promise<Fault[]> {
    return (problem as OpenProblem).#inTurn({}, async (subject) => {
      const quiet = { ...subject, options: { ...subject.options, onWarning: undefined } };
      return readIntent(quiet, intent).faults.map((goal) => describeFault(subject, goal));
    });
  }

  /**
   * Lends `work` the problem with the same state before and other facts after, by an incremental update that is then taken
   * back. Undefined where the update changes which files are read, which only opening a problem follows. Without
   * `canSearch`, a search would overwrite the numbering that `ord` has after this problem's own update.
   */
  static withNewFacts<Result>(
    problem: Problem,
    folder: string,
    options: CallOptions,
    work: (other: Problem, canSearch: boolean) => Promise<Result>,
  ): Promise<Result> | undefined {
    const own = problem as OpenProblem;
    if (!readsSameFiles(own.#subject.programs)) return undefined;
    return own.#inTurn(options, (subject, call) => {
      own.#slices.forgetBounds();
      return withOtherFacts(subject, own.#inputs, folder, call, (other) =>
        work(new OpenProblem(other, own.#unread, own.#inputs, undefined, own.seconds), !subject.states.isRenumbered),
      );
    });
  }

  get changes(): readonly Change[] {
    return this.#subject.changes;
  }

  get compared(): Compared {
    return comparedIn(this.#subject, this.#inputs.relations);
  }

  tuples(relationOrPattern: string, state: "before" | "after" = "after"): Tuples {
    const { engine } = this.#subject;
    const { program, store } = engine;
    const readings: Asked[] = relationOrPattern.includes("(")
      ? readingsOf(program, store, parseTuple(program, store, relationOrPattern, { wildcards: true }))
      : relationsNamed(program, relationOrPattern).map((relation) => ({ relation }));
    const { relation, values, shapes } = readings[state === "before" ? readings.length - 1 : 0];
    requireEvaluated(this.#subject, { relation, values });
    return tuplesAt(
      engine,
      relation,
      values ? rowsMatching(store, { relation, values, shapes }, State[state]) : store.rows(relation, State[state]),
    );
  }

  diff(relations?: readonly string[]): Difference[] {
    const { engine } = this.#subject;
    const { program } = engine;
    const ids: RelationId[] = relations?.map((name) => relationNamed(program, name)) ?? [
      ...new Set(outputsOf(program).map((id) => versionsOf(program, id)[0])),
    ];
    for (const relation of ids.flatMap((id) => versionsOf(program, id))) requireEvaluated(this.#subject, { relation });
    return ids.map((id) => differenceIn(this.#subject, id));
  }

  faults(intent: Intent): Promise<FaultList> {
    return this.#inTurn({}, async (subject) => {
      const { faults } = readIntent(subject, intent);
      checkWatched(subject, intent, faults.length);
      return listFaults(subject, faults);
    });
  }

  rollback(intent: Intent, options: AskOptions = {}): Promise<Answer> {
    return this.#ask("rollback", intent, options);
  }

  localize(intent: Intent, options: AskOptions = {}): Promise<Answer> {
    return this.#ask("localize", intent, options);
  }

  locate(changes: readonly Change[], options: CallOptions = {}): Promise<Change[]> {
    return this.#inTurn(options, (subject, call) => locate(subject, changes, call));
  }

  explain(tuple: string, options: ExplainOptions = {}): Promise<Explanation> {
    return this.#settled(options, (subject, call) => explain(subject, tuple, options, call));
  }

  countProofs(tuple: string, options: CallOptions & Pick<ExplainOptions, "full"> = {}): Promise<ProofCount> {
    return this.#settled(options, (subject, call) => countProofs(subject, tuple, options.full ?? false, call));
  }

  explainAnswer(answer: Answer, options: CallOptions = {}): Promise<Explanation> {
    return this.#settled(
      options,
      (subject, call) => explainAnswer(subject, this.#slices, answer, call),
      tourOf(answer),
    );
  }

  amend(changes: Source | readonly FactChange[], options: CallOptions = {}): Promise<void> {
    return this.#inTurn(options, async (subject, call) => {
      const { update, listed } = amended(subject, this.#unread.after, changes);
      subject.states.restAt("before");
      try {
        const { numbering } = subject.states;
        this.#subject = await applyUpdate(
          { ...subject, listed },
          update,
          numbering && { ...numbering, mixes: numbering.mixes.amended(update) },
          call,
        );
      } catch (error) {
        subject.states.restAt("after");
        throw error;
      }
      this.#slices = new Slices(this.#subject);
      this.#isAmended = true;
    });
  }

  writeUpdate(answer: Taken, path: string): Promise<void> {
    return this.#inTurn({}, async (subject) => writeRemainingUpdate(subject, this.#unread, answer, path));
  }

  writeFacts(answer: Taken, directory: string, options: CallOptions = {}): Promise<void> {
    return this.#inTurn(options, (subject, call) =>
      writeRemainingFacts(subject, this.#unread, answer, directory, call),
    );
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turn;
    await this.#snapshot?.close();
    await this.#subject.provenance.close();
  }

  #ask(verb: Answer["verb"], intent: Intent, options: AskOptions): Promise<Answer> {
    return this.#inTurn(options, async (subject, call) => {
      const { update, newFacts, newProgram } = subject.options;
      if ((update ?? newFacts ?? newProgram) === undefined && !this.#isAmended) {
        throw new InputError({
          message: "no update is given, so there is nothing to ask about",
          mend: "Open the problem with an update, new facts or a new program, or commit some changes to it first.",
        });
      }
      const answer = await ask(subject, this.#slices, verb, intent, options, call);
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
      const {
        engine,
        programs: { magic },
      } = start;
      if (magic === undefined) return work(start, call);
      call.watch(engine, "answer");
      return engine.excusing(
        () => true,
        async () => {
          for await (const subject of settleDemand(start, magic, tour)) {
            this.#subject = subject;
            this.#slices = new Slices(subject);
          }
          return work(this.#subject, call);
        },
      );
    });
  }

  #inTurn<Result>(options: CallOptions, work: (subject: Subject, call: Call) => Promise<Result>): Promise<Result> {
    if (this.#isClosed)
      return Promise.reject(new InputError({ message: "the problem is closed", mend: "Open it again." }));
    const limited = { ...options, threads: this.#subject.options.threads };
    const result = this.#turn.then(() => publicCall(limited, (call) => work(this.#subject, call)));
    this.#turn = result.catch(() => undefined);
    return result;
  }
}
