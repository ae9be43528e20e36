import type { Clock } from "../clock.js";
import { type Formula, formulaOf } from "../sat/formula.js";
import type { Checker } from "./checker.js";
import { Completion } from "./completion.js";
import { CoreSearch } from "./cores.js";
import { type Cut, costOfFlips, type Flips, meets } from "./cut.js";
import { dive } from "./dive.js";
import { Master, type Proposal } from "./master.js";
import { cutAllPaths } from "./paths.js";

/** `unproven`: the costs are too finely graded for the solver to prove that `best` is cheapest. */
export type Proof = "optimal" | "unproven" | "infeasible";

/**
 * How the work is shared out, in the units of `Clock.spent`: some ten nanoseconds. These are counts and not times, so
 * every run gives the same answer. Tests change them, to reach each method with small problems.
 */
export const SHARES = {
  /** First, cuts alone get this much, plus the work of so many evaluations of the circuit, or more where it has few variables for its size. */
  opening: 20_000,
  openingEvaluations: 4,
  /** Then the cores get about what HiGHS takes for a small problem, and this much for each node and premise. */
  cores: 60_000_000,
  coresPerSize: 1000,
  /** A larger circuit is not written as a formula for them. */
  largestForCores: 1_000_000,
};

/** A call of HiGHS costs as much as many dives, so its proposal gets many. */
const DIVES_AFTER_HIGHS = 16;
/** The completion is tried once the cuts have this many literals more than the circuit, and again when they double. */
const LITERALS_BEFORE_COMPLETION = 10_000;
/** A circuit with no more nodes and premises than this for each variable goes to HiGHS whole, without waiting for cuts. */
const DENSEST_FOR_COMPLETION = 100;
const FIRST_NODES = 500;
const MORE_NODES = 8;
/** Shrinking is quadratic, so it is cut short while a proof may be near. */
const WORK_FOR_SHRINKING = 500_000;
const WORK_BETWEEN_REPORTS = 2_000_000;

/**
 * The search for the cheapest flips that pass a checker. Several methods raise one lower bound and offer answers, the
 * cheaper ones first, until the two meet. Its fields stay valid when a time limit ends it.
 */
export class Optimizer {
  best: Flips | undefined;
  bestCost = Number.POSITIVE_INFINITY;
  lowerBound = 0;
  private readonly master: Master;
  private completion: Completion | undefined;
  private completions = 0;
  private completionDue: number;
  private mostNodes: number | undefined;
  private dives = 0;
  private takesAny = false;
  private afterRound: (() => Promise<void>) | undefined;

  /** The search adds to `cuts`. `costs` has one per variable, from 1. */
  constructor(
    private readonly checker: Checker,
    private readonly cuts: Cut[],
    private readonly costs: Float64Array,
    private readonly clock: Clock,
  ) {
    this.master = new Master(costs, clock);
    this.completionDue = checker.cone.size + LITERALS_BEFORE_COMPLETION;
  }

  /** Takes flipping everything as a first answer, if it is one. */
  async tryFarState(): Promise<void> {
    const far = new Uint8Array(this.costs.length);
    for (const variable of this.checker.cone.variables) far[variable] = 1;
    if (this.meetsCuts(far) && this.checker.passes(far)) await this.offer(far);
  }

  async findCheapest(afterRound?: () => Promise<void>): Promise<Proof> {
    const { checker, costs, clock } = this;
    const { size, variables } = checker.cone;
    const none = new Uint8Array(costs.length);
    this.afterRound = afterRound;
    const areWhole = costs.every(Number.isInteger);
    if (areWhole) await this.byFlow();
    if (!areWhole || size > SHARES.largestForCores) {
      await this.diveFrom(none, 1);
      return (await this.byCuts(Number.POSITIVE_INFINITY, true)) ?? "optimal";
    }
    const evaluations = Math.max(SHARES.openingEvaluations, size / Math.max(variables.length, 1));
    const until = clock.spent + (SHARES.opening && SHARES.opening + size * evaluations);
    await this.diveFrom(none, 1, until);
    return (await this.byCuts(until, false)) ?? (await this.byTurns());
  }

  async hasAnswer(): Promise<boolean> {
    this.takesAny = true;
    await this.findCheapest();
    return this.best !== undefined;
  }

  private get proof(): Proof | undefined {
    if (this.best) return this.takesAny || this.bestCost <= this.lowerBound ? "optimal" : undefined;
    return Number.isFinite(this.lowerBound) ? undefined : "infeasible";
  }

  private async byFlow(): Promise<void> {
    const flips = await cutAllPaths(this.checker, this.costs, this.clock);
    if (!flips) return;
    if (!this.checker.passes(flips)) throw new Error("internal error: a least cut leaves a path");
    this.lowerBound = costOfFlips(flips, this.costs);
    if (this.meetsCuts(flips)) await this.offer(flips);
  }

  /** Cores and HiGHS each win by orders of magnitude on some problems, so they take turns of about equal work. */
  private async byTurns(): Promise<Proof> {
    const { checker, costs, clock } = this;
    const { size, variables } = checker.cone;
    const formula = await this.formula();
    const cores = await CoreSearch.of(formula, variables, costs, clock);
    const isTight = formula.loops.length === 0 && !formula.hasFreeResults;
    this.completion = new Completion(formula, costs, clock);
    this.mostNodes = FIRST_NODES;
    if (formula.rows.length > 0 || (isTight && size <= DENSEST_FOR_COMPLETION * variables.length))
      this.completionDue = -1;
    // On weighted rows, cores either succeed at once or take very long, so they start with a small share.
    for (let share = (SHARES.cores + SHARES.coresPerSize * size) / (formula.rows.length > 0 ? 64 : 1); ; ) {
      await this.byCores(cores, clock.spent + share);
      const start = clock.spent;
      const proof = await this.byCuts(start + share + 1, true);
      if (proof) return proof;
      share = Math.max(2 * share, clock.spent - start);
    }
  }

  private async byCores(cores: CoreSearch, until: number): Promise<void> {
    const { cuts, clock } = this;
    while (!this.proof && clock.spent < until) {
      const model = await cores.nextModel(cuts, this.bestCost, Math.min(until, clock.spent + WORK_BETWEEN_REPORTS));
      this.lowerBound = Math.max(this.lowerBound, Math.min(cores.lowerBound, this.bestCost));
      if (model && costOfFlips(model, this.costs) < this.bestCost) {
        const found = await this.checker.cutsAgainst(model, clock.spent + WORK_FOR_SHRINKING);
        for (const cut of found) cuts.push(cut);
        if (found.length === 0) await this.offer(model, clock.spent + WORK_FOR_SHRINKING);
      }
      if (!this.proof) await this.afterRound?.();
    }
    if (this.best && !this.proof) await this.offer(this.best);
  }

  /** No answer breaks a cut, so the cheapest flips that meet all cuts are a lower bound. If they fail, they yield a new cut. */
  private async byCuts(until: number, mayCallHighs: boolean): Promise<Proof | undefined> {
    while (!this.proof && this.clock.spent < until) {
      await this.afterRound?.();
      const [{ completions }, { highsCalls }] = [this, this.master];
      const proposal = await this.propose(mayCallHighs);
      if (proposal === "hard") return undefined;
      if (proposal === "infeasible") {
        if (this.best) throw new Error("internal error: the solver finds no solution where one is known");
        return proposal;
      }
      const cost = costOfFlips(proposal.flips, this.costs);
      const bound = proposal.proven ? cost : proposal.lowerBound;
      if (!this.meetsCuts(proposal.flips) || bound > this.bestCost * (1 + 1e-9)) {
        throw new Error("internal error: the solver's optimum breaks a cut, or is dearer than a known solution");
      }
      this.lowerBound = Math.max(this.lowerBound, Math.min(bound, this.bestCost));
      if (this.proof) break;
      if (cost < this.bestCost) {
        const calledHighs = this.completions > completions || this.master.highsCalls > highsCalls;
        await this.diveFrom(proposal.flips, calledHighs ? DIVES_AFTER_HIGHS : 1, mayCallHighs ? undefined : until);
        continue;
      }
      await this.clock.tick();
      // The completion is solved on rounded costs only. The master also branches on the true ones.
      if (this.completions === completions) return "unproven";
    }
    return this.proof;
  }

  private async propose(mayCallHighs: boolean): Promise<Proposal | "infeasible" | "hard"> {
    await this.clock.tick();
    const literals = this.cuts.reduce((sum, cut) => sum + cut.literals.length, 0);
    this.clock.spend(20 * literals);
    if (!mayCallHighs || literals <= this.completionDue)
      return this.master.propose(this.cuts, this.best, this.lowerBound, mayCallHighs);
    this.completions++;
    this.completion ??= new Completion(await this.formula(), this.costs, this.clock);
    const proposal = await this.completion.propose(this.cuts, this.best, this.mostNodes);
    if (this.completion.wasStopped && this.mostNodes) this.mostNodes *= MORE_NODES;
    else this.completionDue = 2 * literals;
    return proposal;
  }

  private formula(): Promise<Formula> {
    const { lanes, cone, goals } = this.checker;
    return formulaOf(lanes.circuit, cone, goals, this.clock);
  }

  private meetsCuts(flips: Flips): boolean {
    return this.cuts.every(({ literals }) => meets(literals, flips));
  }

  private async diveFrom(start: Flips, times: number, until = Number.POSITIVE_INFINITY): Promise<void> {
    const { checker, cuts, costs, clock } = this;
    for (let i = 0; i < times && !this.proof; i++) {
      const answer = await dive(checker, start, cuts, costs, i === 0 ? 0 : ++this.dives, clock, until);
      if (answer) await this.offer(answer, until + WORK_FOR_SHRINKING);
      if (answer?.every((flipped, variable) => flipped === start[variable])) return;
    }
  }

  private async offer(answer: Flips, until = Number.POSITIVE_INFINITY): Promise<void> {
    const isFinal = this.takesAny || costOfFlips(answer, this.costs) <= this.lowerBound;
    const shrunk = isFinal ? answer : await this.checker.shrinkAnswer(answer, this.costs, until);
    const cost = costOfFlips(shrunk, this.costs);
    if (cost >= this.bestCost) return;
    this.best = shrunk;
    this.bestCost = cost;
  }
}
