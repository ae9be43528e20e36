import type { Answer, Fault, FaultList, Intent, Problem } from "@backout/core";
import type { Judge, Mix, Model, Verdict } from "@backout/repair";
import { judgeTree, type OpenUpdate } from "../reading/problem-at.js";
import type { Reading } from "../reading/reader.js";
import type { Tree } from "../repository/trees.js";
import type { State } from "../space/grouping.js";

const MOST_LISTED = 1000;

/** What is asked about an update. */
export interface Question extends Pick<Answer, "verb" | "method"> {
  readonly intent: Intent;
}

/** Gets the problem of a mix that fails, before that is taken back. */
type OnFailure = (problem: Problem, tree: Tree) => Promise<void>;

/** The extractor and the analysis as a judge. A rollback fails by the faults that it has, and a localization by those that it lacks. */
export class Analysis {
  /** How many trees between the two ends were read. */
  count = 0;
  /** By the id of each tree that has passed. Only those keep their facts. */
  readonly readings = new Map<string, Reading>();
  /** Two mixes of commits may give one tree. */
  private readonly verdicts = new Map<string, Verdict<FaultList>>();
  private readonly failures = new WeakMap<Verdict<FaultList>, Fault>();
  private onFailure: OnFailure | undefined;

  /** `faults` are all those of the state after. */
  constructor(
    private readonly update: OpenUpdate,
    private readonly question: Question,
    readonly faults: readonly Fault[],
  ) {}

  readonly judge: Judge<State, FaultList> = async (tree) => {
    if (!("id" in tree)) return tree;
    const verdict = this.verdicts.get(tree.id) ?? (await this.read(tree));
    this.verdicts.set(tree.id, verdict);
    return verdict;
  };

  /** Proposes a mix, for a model that learns from more than its verdict. */
  async *propose(mix: Mix, onFailure: OnFailure): Model<FaultList, Verdict<FaultList>> {
    this.onFailure = onFailure;
    try {
      return yield mix;
    } finally {
      this.onFailure = undefined;
    }
  }

  /** Frees the facts of a tree that has passed, and that another judge has failed. */
  forget({ id }: Tree): void {
    const { reader, before, after } = this.update;
    const reading = this.readings.get(id);
    if (reading !== undefined && reading !== before && reading !== after) reader.forget(reading);
    this.readings.delete(id);
  }

  private async read(tree: Tree): Promise<Verdict<FaultList>> {
    const { before, after } = this.update.reader.ends;
    if (tree.id !== before.id && tree.id !== after.id) this.count++;
    const name = `mix ${this.count}`;
    const { verdict, reading } = await judgeTree<FaultList>(this.update, tree, name, async (problem, canSearch) => {
      const { intent, verb } = this.question;
      const wrong = this.wrongWith(await problem.allFaults(intent, { withOrigins: verb === "localize" }));
      if (wrong.length === 0) return { kind: "passes" };
      if (problem.failure !== undefined) return this.verdictOn(problem.failure);
      if (canSearch) await this.onFailure?.(problem, tree);
      return { kind: "fails", faults: listOf(wrong) };
    });
    if (reading !== undefined) this.readings.set(tree.id, reading);
    return verdict;
  }

  /** For a reader, a state that does not evaluate has that fault. For a proof, it is broken or was given up. */
  told(verdict: Verdict<FaultList> | undefined): Verdict<FaultList> | undefined {
    const failure = verdict && this.question.verb === "rollback" && this.failures.get(verdict);
    return failure ? { kind: "fails", faults: listOf([failure]) } : verdict;
  }

  private verdictOn(failure: Fault): Verdict<FaultList> {
    const verdict = { kind: failure.kind === "failing" ? "broken" : "unknown", reason: failure.reason ?? "" } as const;
    this.failures.set(verdict, failure);
    return verdict;
  }

  private wrongWith(faults: readonly Fault[]): readonly Fault[] {
    if (this.question.verb === "rollback") return faults;
    const found = new Set(faults.flatMap(({ kind, tuple, origin }) => [`${kind} ${tuple}`, origin ?? []].flat()));
    return this.faults.filter(({ kind, tuple, origin }) => !found.has(`${kind} ${tuple}`) && !found.has(origin ?? ""));
  }
}

export function listOf(faults: readonly Fault[]): FaultList {
  return { count: faults.length, faults: faults.slice(0, MOST_LISTED) };
}
