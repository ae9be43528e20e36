import type { Literal } from "../circuit/circuit.js";
import type { Clock } from "../clock.js";
import type { Formula, Row } from "../sat/formula.js";
import { type Cores, Solver } from "../sat/solver.js";
import type { Cut, Flips } from "./cut.js";

/** "At most `most` of these literals hold", for each one more of which `weight` is due. */
interface Count {
  readonly literals: readonly Literal[];
  readonly most: number;
  readonly weight: number;
}

/** Some milliseconds. */
const WORK_BETWEEN_TICKS = 200_000;
/** Shrinking a core gets as much work as finding it took, and this much more. */
const SPARE_FOR_SHRINKING = 5000;
const MOST_FOR_SHRINKING = 5_000_000;

/**
 * A core-guided search (OLL) for whole costs. The cost of any flips is at least `lowerBound` plus the weights of the
 * assumptions that they break. A core is a set of assumptions of which one must break: its least weight moves to the bound,
 * and a new assumption says that no second one breaks. Flips that break none cost exactly the bound.
 */
export class CoreSearch {
  /** Holds for all flips that meet the formula and are cheaper than the best known. Infinite if there are none. */
  lowerBound = 0;
  private readonly weights = new Map<Literal, number>();
  /** By the assumption that states it, a count whose next step is not assumed yet. */
  private readonly counts = new Map<Literal, Count>();
  /** These wait until the other assumptions have a model, which keeps cores small and disjoint. */
  private delayed: Count[] = [];
  /** The work that went into the cores that are yet to come. */
  private effort = 0;
  private isAssumed = false;
  private cutsTaken = 0;

  private constructor(
    private readonly solver: Solver,
    private readonly costs: Float64Array,
    private readonly clock: Clock,
  ) {}

  /** `variables` are those that the formula can have. */
  static async of(formula: Formula, variables: Int32Array, costs: Float64Array, clock: Clock): Promise<CoreSearch> {
    const { columns, clauseStart, literals, rows, loops } = formula;
    const solver = new Solver(columns, loops);
    for (let clause = 0; clause + 1 < clauseStart.length; clause++) {
      solver.addClause(literals, clauseStart[clause], clauseStart[clause + 1]);
      if (clock.isDueAfter(4 * (clauseStart[clause + 1] - clauseStart[clause]))) await clock.tick();
    }
    const search = new CoreSearch(solver, costs, clock);
    for (const variable of variables) if (costs[variable] > 0) search.weights.set(2 * variable + 1, costs[variable]);
    for (const row of rows) {
      solver.addRow(row);
      if (clock.isDueAfter(20 * row.literals.length)) await clock.tick();
    }
    for (const row of rows) {
      search.relaxRow(solver.withoutFacts(row));
      if (clock.isDueAfter(20 * row.literals.length)) await clock.tick();
    }
    search.assumeDelayed();
    return search;
  }

  /**
   * Works until the clock's count reaches `until`, or the bound reaches `bestCost`. Gives each model on the way. The caller
   * must bar one that is no answer by a cut, and calls again.
   */
  async nextModel(cuts: readonly Cut[], bestCost: number, until: number): Promise<Flips | undefined> {
    const { solver, clock } = this;
    const { trail } = solver;
    for (; this.cutsTaken < cuts.length; this.cutsTaken++) solver.addClause(cuts[this.cutsTaken].literals);
    while (this.lowerBound < bestCost && clock.spent < until) {
      const before = trail.work;
      if (!this.isAssumed) this.assume(bestCost);
      const found = solver.solve(before + WORK_BETWEEN_TICKS);
      if (found === "model") {
        const flips = Uint8Array.from(this.costs, (_, variable) => Number(trail.value[2 * variable] > 0));
        this.isAssumed = false;
        this.assumeDelayed();
        clock.spend(trail.work - before + flips.length);
        return flips;
      }
      this.effort += trail.work - before;
      if (found) this.relaxAll(found);
      if (clock.isDueAfter(trail.work - before)) await clock.tick();
    }
    return undefined;
  }

  private assume(bestCost: number): void {
    const assumptions: Literal[] = [];
    for (const [literal, weight] of this.weights) {
      if (this.lowerBound + weight >= bestCost) {
        this.solver.addClause([literal]);
        this.weights.delete(literal);
      } else assumptions.push(literal);
    }
    this.solver.trail.work += 2 * this.weights.size;
    this.solver.assume(assumptions);
    this.isAssumed = true;
  }

  /** Tries to do without each assumption in turn. Small cores make for strong counts, but this gets only so much work. */
  private shrunk(core: Literal[], allowance: number): Literal[] {
    const { solver } = this;
    const { trail } = solver;
    const [until, each] = [trail.work + allowance, (2 * allowance) / core.length];
    let kept = core;
    for (const literal of each > core.length ? core : []) {
      if (kept.length <= 2 || trail.work >= until) break;
      if (!kept.includes(literal)) continue;
      solver.assume(kept.filter((other) => other !== literal));
      const found = solver.solve(Math.min(until, trail.work + each));
      if (Array.isArray(found)) kept = found[0];
    }
    return kept;
  }

  private relaxAll(cores: Cores): void {
    const spare = Math.min(SPARE_FOR_SHRINKING * cores.length, WORK_BETWEEN_TICKS);
    const allowance = Math.min(this.effort + spare, MOST_FOR_SHRINKING) / cores.length;
    this.effort = 0;
    this.isAssumed = false;
    for (const core of cores.map((it) => this.shrunk(it, allowance))) {
      if (core.length === 0) this.lowerBound = Number.POSITIVE_INFINITY;
      else {
        this.solver.addClause(core.map((literal) => literal ^ 1));
        this.relax(core, 1);
      }
    }
  }

  /** A row that takes `k` flips even with the heaviest is `k` cores in one. Those flips are tried first. */
  private relaxRow({ literals, weights, bound }: Row): void {
    const isDear = (literal: Literal): boolean => this.weights.has(literal ^ 1);
    const dear = [...literals.keys()].filter((at) => isDear(literals[at]));
    let missing = literals.reduce((left, literal, at) => left - (isDear(literal) ? 0 : weights[at]), bound);
    let least = 0;
    for (; least < dear.length && missing > 0; least++) {
      missing -= weights[dear[least]];
      this.solver.prefer(literals[dear[least]]);
    }
    if (least > 1)
      this.relax(
        dear.map((at) => literals[at] ^ 1),
        least,
      );
  }

  /** At least `broken` of the assumptions break. */
  private relax(core: readonly Literal[], broken: number): void {
    const { weights, counts } = this;
    const weight = core.reduce(
      (least, literal) => Math.min(least, weights.get(literal) ?? 0),
      Number.POSITIVE_INFINITY,
    );
    this.lowerBound += broken * weight;
    for (const literal of core) {
      const left = (weights.get(literal) ?? 0) - weight;
      if (left > 0) weights.set(literal, left);
      else weights.delete(literal);
      const count = counts.get(literal);
      if (count) this.delayed.push({ ...count, most: count.most + 1 });
      counts.delete(literal);
    }
    this.delayed.push({ literals: core.map((literal) => literal ^ 1), most: broken, weight });
    this.solver.trail.work += 20 * core.length;
  }

  private assumeDelayed(): void {
    for (const count of this.delayed) {
      const spare = count.literals.length - count.most;
      if (spare <= 0) continue;
      const exceeds = this.solver.addColumn();
      const literals = Int32Array.from([exceeds ^ 1, ...count.literals], (literal) => literal ^ 1);
      this.solver.addRow({
        literals,
        weights: new Float64Array(literals.length).fill(1).fill(spare, 0, 1),
        bound: spare,
      });
      this.weights.set(exceeds ^ 1, count.weight);
      this.counts.set(exceeds ^ 1, count);
    }
    this.delayed = [];
  }
}
