import { LimitError } from "@backout/datalog/model";
import { type Premise, type Slice, sliceMessage } from "@backout/protocol";
import { type ContestedGraph, withFailures } from "@backout/provenance";
import type { Outcome, Question } from "@backout/repair";
import { passesSlice } from "@backout/repair/internal";
import { State } from "@backout/store";
import { type Goal, isBrokenIn } from "../../intent.js";
import type { Finding } from "../finding.js";
import type { Inquiry } from "../inquiry.js";
import { solveSlice } from "./nogoods.js";

/** Each refutation derives the contested strata again, so the larger the store is, the fewer are waited for. */
const [FEWEST_REFUTATIONS, MOST_REFUTATIONS] = [4, 200];
const MOST_TUPLES_TRIED = 20_000_000;
/** Each costs a walk of the graph. */
const MOST_FAILURES_AT_ONCE = 4;

/** The exact method through a choice domain, subsumption or a size limit. */
export async function byContestedSlice(inquiry: Inquiry): Promise<Finding> {
  const { slices, demands, question } = inquiry;
  const deadline = inquiry.watchSlicing();
  const { graph, goals } = await slices.buildContested(demands);
  inquiry.relevant = graph.inputs.map(({ change }) => change);
  const search = new ContestedSearch(inquiry, graph, goals, deadline);
  const outcome = await search.solve();
  if (outcome.status === "unknown") throw new LimitError("time", "the time limit has passed");
  const holdsInEveryOrder =
    "answers" in outcome &&
    slices.knowsEveryOrder(demands) &&
    (await passesSlice(question, graph.strict(), outcome.answers[0]));
  return { method: "exact", outcome, goals, holdsInEveryOrder };
}

class Refutation extends Error {}

/**
 * Searches a slice that every answer passes, so its cheapest flips are a minimum once the engine confirms them. After the
 * first refutation, choices are made in the engine's order. And a goal that has failed on the engine fails in the slice
 * from then on, wherever the changes that decide it are as they were, so no flips come twice.
 */
class ContestedSearch {
  private relaxed: { slice: Slice; isExact: boolean };
  private readonly failures = new Map<number, Premise[][]>();
  private refutations = 0;

  constructor(
    private readonly inquiry: Inquiry,
    private readonly graph: ContestedGraph,
    private readonly goals: readonly Goal[],
    private readonly deadline: number | undefined,
  ) {
    this.relaxed = graph.relaxed(false);
  }

  async solve(): Promise<Outcome> {
    const { question } = this.inquiry;
    const outcome = await this.search(question, [...this.goals.keys()]);
    if (outcome.status !== "impossible" || this.relaxed.isExact || outcome.conflict.length < 2) return outcome;
    // The slice may need more goals for a conflict than the engine does.
    let { conflict } = outcome;
    try {
      for (const goal of outcome.conflict) {
        const rest = conflict.filter((other) => other !== goal);
        const { status } = await this.search({ ...question, alternatives: 1 }, rest);
        if (status === "impossible") conflict = rest;
        else if (status === "unknown") return { ...outcome, conflict, conflictUnshrunk: true };
      }
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      return { ...outcome, conflict, conflictUnshrunk: true };
    }
    return { ...outcome, conflict };
  }

  /** For the goals at these indexes. Its trials are counted in the inquiry. */
  private async search(question: Question, asked: readonly number[]): Promise<Outcome> {
    const { inquiry, deadline } = this;
    const affordable = Math.ceil(MOST_TUPLES_TRIED / inquiry.subject.engine.watch.tuples());
    const most = Math.max(FEWEST_REFUTATIONS, Math.min(MOST_REFUTATIONS, affordable));
    const tried = new Map<string, boolean>();
    const check = async (flipped: readonly number[]): Promise<boolean> => {
      const key = flipped.toSorted((a, b) => a - b).join();
      if (!tried.has(key)) {
        tried.set(key, await this.tryOut(flipped, asked));
        if (!tried.get(key)) throw new Refutation();
      }
      return tried.get(key) === true;
    };
    for (let count = 0; count < most; count++) {
      const { graph, goals } = withFailures(this.relaxed.slice, this.failures);
      const slice = sliceMessage.encode({ graph, goals: asked.map((at) => goals[at]) });
      try {
        const outcome = { ...(await solveSlice(inquiry, { ...question, deadline }, check, slice)), tests: 0 };
        if (outcome.status === "impossible") return { ...outcome, conflict: outcome.conflict.map((at) => asked[at]) };
        // A relaxed slice knows only some of the goals that a group accounts for.
        return "accounts" in outcome && !this.relaxed.isExact ? { ...outcome, accounts: undefined } : outcome;
      } catch (error) {
        if (!(error instanceof Refutation)) throw error;
        if (this.refutations++ === 0) this.relaxed = this.graph.relaxed(true);
      }
    }
    throw new LimitError("rounds", `${most} candidate answers failed when they were evaluated`);
  }

  /** Whether the goals hold on the engine. If not, some that fail are recorded. */
  private async tryOut(flipped: readonly number[], asked: readonly number[]): Promise<boolean> {
    const { inquiry, failures } = this;
    const { subject, start } = inquiry;
    inquiry.spentTests++;
    // The last answer is confirmed after the search's own time is up.
    inquiry.watch();
    await inquiry.onProbation(() => inquiry.brokenAsAssumed(flipped));
    const broken = asked.filter((at) => isBrokenIn(subject.engine.store, this.goals[at], State.current));
    const isFlipped = new Set(flipped);
    for (const at of broken.slice(0, MOST_FAILURES_AT_ONCE)) {
      const premises = this.graph.inputsBehind(at).map(({ node, change, op }) => {
        const isApplied = (start === "after") !== isFlipped.has(change);
        return 2 * node + Number(isApplied !== (op === "insert"));
      });
      failures.set(at, [...(failures.get(at) ?? []), premises]);
    }
    return broken.length === 0;
  }
}
