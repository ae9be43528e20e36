import type { Clock } from "../clock.js";
import { solveOnHighs } from "../highs/solve.js";
import { IntegerProgram } from "../integer-program.js";
import { branch, type Effort } from "./branch.js";
import { type Cut, costOfFlips, type Flips } from "./cut.js";
import { type Subproblem, splitCuts } from "./subproblems.js";

/** Flips that meet all cuts. If `proven`, no others that do are cheaper. */
export interface Proposal {
  readonly flips: Flips;
  readonly proven: boolean;
  readonly lowerBound: number;
}

/** At most about as long as one call of HiGHS takes. */
const BEFORE_HIGHS: Effort = { improved: 200_000, most: 20_000_000 };
/** Where HiGHS is not to be called, another method comes next. */
const BRIEF: Effort = { improved: 100_000, most: 100_000 };
/** Where the costs are beyond what HiGHS can prove, only branching on the true ones can give a proof. */
const AFTER_HIGHS: Effort = { improved: 200_000_000, most: 200_000_000 };

/** Finds cheap flips that meet a growing list of cuts. */
export class Master {
  highsCalls = 0;
  private solved = new Map<string, Proposal>();

  constructor(
    private readonly costs: Float64Array,
    private readonly clock: Clock,
  ) {}

  /**
   * Gives the cheapest flips, or else any that are cheaper than `known`: a proof is only needed where there are none.
   * `known` meets the cuts, and no flips that do cost less than `floor`. Without `mayCallHighs`, cuts that a brief
   * search does not settle are "hard".
   */
  async propose(
    cuts: readonly Cut[],
    known: Flips | undefined,
    floor: number,
    mayCallHighs: boolean,
  ): Promise<Proposal | "infeasible" | "hard"> {
    const split = splitCuts(cuts, this.costs.length);
    if (!split) return "infeasible";
    const { settled: flips, subproblems } = split;
    const solved = new Map<string, Proposal>();
    let lowerBound = costOfFlips(flips, this.costs);
    let proven = true;
    for (const [index, subproblem] of subproblems.entries()) {
      const ownFloor: number = proven && index === subproblems.length - 1 ? Math.max(0, floor - lowerBound) : 0;
      const ownKnown = known && Uint8Array.from(subproblem.variables, (variable) => known[variable]);
      const proposal: Proposal | "infeasible" | "hard" =
        this.solved.get(subproblem.key) ?? (await this.solveSubproblem(subproblem, ownKnown, ownFloor, mayCallHighs));
      if (typeof proposal === "string") return proposal;
      if (proposal.proven) solved.set(subproblem.key, proposal);
      proven &&= proposal.proven;
      lowerBound += proposal.lowerBound;
      subproblem.variables.forEach((variable, i) => {
        flips[variable] = proposal.flips[i];
      });
    }
    this.solved = solved;
    return { flips, proven, lowerBound };
  }

  private async solveSubproblem(
    subproblem: Subproblem,
    known: Flips | undefined,
    floor: number,
    mayCallHighs: boolean,
  ): Promise<Proposal | "infeasible" | "hard"> {
    await this.clock.tick();
    const costs = Float64Array.from(subproblem.variables, (variable) => this.costs[variable]);
    const effort = mayCallHighs ? BEFORE_HIGHS : BRIEF;
    const { best, proven, lowerBound } = await branch(subproblem.clauses, costs, known, floor, effort, this.clock);
    if (proven || (best && best !== known)) return best ? { flips: best, proven, lowerBound } : "infeasible";
    if (!mayCallHighs) return "hard";

    const program = new IntegerProgram();
    for (const cost of costs) program.addColumn(cost);
    for (const clause of subproblem.clauses) program.addClause(clause);
    this.highsCalls++;
    const optimum = await solveOnHighs(program, this.clock);
    if (optimum === "infeasible") return optimum;
    const flips = new Uint8Array(costs.length);
    for (const column of optimum.ones) flips[column] = 1;
    if (optimum.proven) return { flips, proven: true, lowerBound: costOfFlips(flips, costs) };
    const bound = Math.max(lowerBound, optimum.lowerBound);
    const improves = !known || costOfFlips(flips, costs) < costOfFlips(known, costs);
    if (improves || !(await this.clock.hasTime()))
      return { flips: improves ? flips : known, proven: false, lowerBound: bound };
    const closed = await branch(subproblem.clauses, costs, known, bound, AFTER_HIGHS, this.clock);
    return { flips: closed.best ?? known, proven: closed.proven, lowerBound: closed.lowerBound };
  }
}
