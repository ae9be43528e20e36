import { LimitError } from "@backout/datalog/model";
import type { NodeId } from "@backout/protocol";
import { opposite, sliceMessage } from "@backout/protocol";
import type { ProofUnion } from "@backout/provenance";
import type { Outcome, Question } from "@backout/repair";
import { State } from "@backout/store";
import { brokenGoals, type Demand, type Goal, tupleOf } from "../../intent.js";
import type { Finding } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import type { GoalSlice } from "../slices.js";
import { solveSlice } from "./nogoods.js";
import { sideBySide } from "./side-by-side.js";

/** Per state. A few unwanted tuples usually name all the causes, and the engine tells if they do not. */
const MOST_PROOFS = 256;
/** Each costs a trial on the engine and a graph. */
const MOST_REFINEMENTS = 100;

export async function byRelaxedSlice(inquiry: Inquiry): Promise<Finding> {
  const { question, demands } = inquiry;
  const deadline = inquiry.watchSlicing();
  const { outcome, goals } = await new Relaxation(inquiry, { ...question, deadline }, demands).solve();
  if (outcome.status === "unknown") throw new LimitError("time", "the time limit has passed");
  return { method: "exact", outcome, goals };
}

/** The engine has found that these changes, which pass the relaxed slice, are no answer. */
class Refutation extends Error {
  constructor(readonly flipped: readonly number[]) {
    super("the engine refutes a relaxed slice");
  }
}

/**
 * The exact method where `must` is loose. It works on a relaxed slice, which every answer passes, though not only they:
 *
 * - for a wanted tuple, the slice stops at what the loose relations are assumed to hold, so it errs towards true;
 * - an unwanted tuple has only some of its proofs, so it errs towards false.
 *
 * So the cheapest flips that pass are a minimum if the engine confirms them, and if none pass there is no answer. Flips
 * that the engine refutes refine the slice until it agrees with the engine on them, so none come twice.
 */
class Relaxation {
  private readonly proofs: ProofUnion;
  private readonly unwanted = new Map<NodeId, Goal>();
  /** By the flipped changes, whether the goals at hand held on the engine. */
  private readonly tried = new Map<string, boolean>();
  private readonly byProofs: readonly Demand[];
  private readonly bySlice: readonly Demand[];

  constructor(
    private readonly inquiry: Inquiry,
    private readonly question: Question,
    private readonly demands: readonly Demand[],
  ) {
    const { subject, slices } = inquiry;
    const { loose, limits } = slices;
    const needsProofs = ({ holds, relation }: Demand): boolean => !holds && loose.has(relation);
    this.byProofs = demands.filter(needsProofs);
    this.bySlice = demands.filter((demand) => !needsProofs(demand));
    this.proofs = subject.provenance.proofUnion(loose, subject.states.changes, limits);
  }

  /** The outcome, with what its indexes of goals stand for. Throws a `LimitError` where the slice outgrows its limit. */
  async solve(): Promise<{ outcome: Outcome; goals: readonly Goal[] }> {
    const found = await this.search();
    if (found.outcome.status !== "impossible") return found;
    // The relaxed slice may need more goals for a conflict than the engine does.
    let conflict = found.outcome.conflict.map((at) => found.goals[at]);
    let { tests, conflictUnshrunk } = found.outcome;
    for (const goal of conflict.length > 1 ? conflict : []) {
      const rest = conflict.filter((other) => other !== goal);
      const question = { ...this.question, alternatives: 1 };
      const { outcome } = await new Relaxation(this.inquiry, question, rest).search();
      tests += outcome.tests;
      if (outcome.status === "impossible") conflict = rest;
      else if (outcome.status === "unknown") conflictUnshrunk = true;
    }
    const outcome = { ...found.outcome, conflict: [...conflict.keys()], tests };
    return { outcome: conflictUnshrunk ? { ...outcome, conflictUnshrunk } : outcome, goals: conflict };
  }

  private async search(): Promise<{ outcome: Outcome; goals: readonly Goal[] }> {
    const { subject, slices, start } = this.inquiry;
    const { states } = subject;
    await states.moveToEnd(start, start);
    await this.proveUnwanted();
    await states.moveToEnd(opposite(start), start);
    await this.proofs.addAgain();
    states.restAt(start);
    let assumed = await slices.build(this.bySlice);
    for (let refinements = 0; refinements <= MOST_REFINEMENTS; refinements++) {
      const { slice, goals } = await this.besideProofs(assumed);
      try {
        const outcome = await solveSlice(this.inquiry, this.question, this.check, slice);
        // The relaxed slice knows only some of the goals that a group accounts for.
        const accounts = "accounts" in outcome && { accounts: undefined };
        return { outcome: { ...outcome, ...accounts, tests: this.tried.size }, goals };
      } catch (error) {
        if (!(error instanceof Refutation)) throw error;
        if (this.failsNow(this.bySlice)) assumed = await this.assumeLess();
        if (this.failsNow(this.byProofs)) {
          await states.moveTo(start, error.flipped, "founded");
          await this.proveUnwanted();
        }
      }
    }
    throw new LimitError("rounds", `${MOST_REFINEMENTS} candidate answers failed when they were evaluated`);
  }

  /** Flips that fail get an answer only once the slice has been refined by them, and so must agree. */
  private readonly check = async (flipped: readonly number[]): Promise<boolean> => {
    const key = flipped.toSorted((a, b) => a - b).join();
    const known = this.tried.get(key);
    if (known !== undefined) return known;
    await this.inquiry.brokenAsAssumed(flipped);
    const passes = !this.failsNow(this.demands);
    this.tried.set(key, passes);
    if (!passes) throw new Refutation(flipped);
    return true;
  };

  private failsNow(demands: readonly Demand[]): boolean {
    return brokenGoals(this.inquiry.subject.engine.store, demands, State.current).length > 0;
  }

  private async proveUnwanted(): Promise<void> {
    const { store } = this.inquiry.subject.engine;
    const broken = brokenGoals(store, this.byProofs, State.current);
    const stride = Math.ceil(broken.length / MOST_PROOFS);
    const goals = broken.filter((_, at) => at % stride === 0);
    const nodes = await this.proofs.add(goals.map((goal) => tupleOf(store, goal, State.current)));
    for (const [at, node] of nodes.entries()) this.unwanted.set(node, goals[at]);
  }

  private assumeLess(): Promise<GoalSlice> {
    const { subject, slices } = this.inquiry;
    for (const id of slices.loose) subject.engine.store.relations[id].clearState(State.must, State.current);
    return slices.build(this.bySlice);
  }

  private async besideProofs({ slice, goals }: GoalSlice): Promise<GoalSlice> {
    const { proofs, unwanted } = this;
    const absences = Array.from(unwanted.keys(), (node) => ({ node, holds: false }));
    return {
      slice: sliceMessage.encode(
        sideBySide(sliceMessage.decode(slice), { graph: await proofs.graph(), goals: absences }),
      ),
      goals: [...goals, ...unwanted.values()],
    };
  }
}
