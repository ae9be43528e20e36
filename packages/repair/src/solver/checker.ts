import type { Literal } from "../circuit/circuit.js";
import type { Cone } from "../circuit/cones.js";
import { ALL_LANES, type Lanes } from "../circuit/lanes.js";
import type { Clock } from "../clock.js";
import { type Cut, type Flips, flippedVariables } from "./cut.js";
import { shrink } from "./shrink.js";
import { Tracer } from "./tracer.js";

/** Beyond the first cut, a candidate gets about as much work as a few evaluations take, plus this much. */
const SPARE_WORK = 100_000;
/** What a step of shrinking costs, however small its cone. */
const EVALUATION = 100;

/** Judges candidates against some goals of a circuit, and explains each failure by cuts. */
export class Checker {
  readonly cone: Cone;
  /** Distinct, and those nearest to the variables first: they give the shortest cuts. */
  readonly goals: Int32Array;
  private readonly tracer: Tracer;

  constructor(
    readonly lanes: Lanes,
    goals: Iterable<Literal>,
    private readonly clock: Clock,
  ) {
    this.goals = Int32Array.from(new Set(goals)).sort();
    this.cone = lanes.cones.of(this.goals);
    this.tracer = new Tracer(lanes);
  }

  passes(candidate: Flips): boolean {
    for (const variable of this.cone.variables) {
      this.lanes.assign(2 * variable + 1 - candidate[variable], ALL_LANES, 0);
    }
    return this.passingLanes() !== 0;
  }

  /** Cuts that the candidate breaks and no answer does. There are none exactly if it passes. Past `until`, any one will do. */
  async cutsAgainst(candidate: Flips, until: number = Number.POSITIVE_INFINITY): Promise<Cut[]> {
    if (this.passes(candidate)) return [];
    const cuts = new Map<string, Cut>();
    let work = 0;
    for (const { goal, reason } of this.traceBrokenGoals()) {
      let needed = [...reason];
      if (needed.length > 1) {
        if (work > this.cone.size + SPARE_WORK || (cuts.size > 0 && this.clock.spent > until)) break;
        const cone = this.lanes.cones.of([goal]);
        work += cone.size;
        needed = await this.shrinkReason(goal, needed, cone, until);
      }
      const literals = Int32Array.from(needed, (literal) => literal ^ 1).sort();
      cuts.set(literals.join(), { literals, goal });
    }
    return [...cuts.values()];
  }

  /** Drops flips from an answer, dearest first, until no single one can be dropped or the time or the work runs out. */
  async shrinkAnswer(answer: Flips, costs: Float64Array, until: number): Promise<Flips> {
    let kept = flippedVariables(answer).sort((a, b) => costs[b] - costs[a]);
    // Under negation, dropping one flip can make another needless that was needed before.
    for (let before = Number.POSITIVE_INFINITY; kept.length < before; ) {
      const variables = kept;
      before = variables.length;
      for (const variable of this.cone.variables) this.lanes.assign(2 * variable, 0, ALL_LANES);
      const test = (lanesOf: Int32Array): number => {
        for (let i = 0; i < variables.length; i++) this.lanes.assign(2 * variables[i], lanesOf[i], ~lanesOf[i]);
        return this.passingLanes();
      };
      kept = await shrink(variables, test, this.clock, until);
    }
    const shrunk = new Uint8Array(answer.length);
    for (const variable of kept) shrunk[variable] = 1;
    return shrunk;
  }

  private passingLanes(): number {
    this.clock.spend(this.lanes.evaluate(this.cone));
    let passing = ALL_LANES;
    for (let i = 0; i < this.goals.length && passing !== 0; i++) passing &= this.lanes.sure[this.goals[i]];
    return passing;
  }

  /** Distinct reasons, shortest first. All are traced before any is shrunk, which overwrites the lanes. */
  private traceBrokenGoals(): { goal: Literal; reason: Int32Array }[] {
    const traces = new Map<string, { goal: Literal; reason: Int32Array }>();
    const limit = this.tracer.work + this.cone.size / 4 + SPARE_WORK;
    for (const goal of this.goals) {
      if (this.lanes.sure[goal] & 1) continue;
      const reason = this.tracer.trace(goal);
      const key = reason.join();
      if (!traces.has(key)) traces.set(key, { goal, reason });
      if (this.tracer.work > limit) break;
    }
    return [...traces.values()].sort((a, b) => a.reason.length - b.reason.length);
  }

  /** Opens variables of the reason as long as the goal is still sure to fail. */
  private shrinkReason(goal: Literal, reason: readonly Literal[], cone: Cone, until: number): Promise<Literal[]> {
    // A cut that can be met by undoing a flip costs nothing to meet, so the flips of the reason are tried first.
    const literals = reason.toSorted((a, b) => (a & 1) - (b & 1));
    for (const variable of cone.variables) this.lanes.assign(2 * variable, 0, 0);
    const test = (lanesOf: Int32Array): number => {
      for (let i = 0; i < literals.length; i++) this.lanes.assign(literals[i], lanesOf[i], 0);
      this.clock.spend(EVALUATION + this.lanes.evaluate(cone));
      return this.lanes.sure[goal ^ 1];
    };
    return shrink(literals, test, this.clock, until);
  }
}
