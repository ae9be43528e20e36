import type { Clock } from "../clock.js";
import { costOfFlips, type Flips } from "./cut.js";

/** How many literals a search may read: once it has improved on its start, and in any case. */
export interface Effort {
  readonly improved: number;
  readonly most: number;
}

export interface Branched {
  readonly best: Flips | undefined;
  /** Nothing is cheaper than `best`; if there is none, the clauses cannot be met. */
  readonly proven: boolean;
  readonly lowerBound: number;
}

const OPEN = 2;
const DEEPEST = 1000;

/**
 * A bounded branch and bound for the cheapest flips that meet some clauses. It settles in microseconds the problems
 * whose optimum is evident, which are most. `known` meets the clauses, and no solution costs less than `floor`. It
 * also gives up at the deadline.
 */
export async function branch(
  clauses: readonly Int32Array[],
  costs: Float64Array,
  known: Flips | undefined,
  floor: number,
  effort: Effort,
  clock: Clock,
): Promise<Branched> {
  const value = new Uint8Array(costs.length).fill(OPEN);
  const trail: number[] = [];
  const slack = new Float64Array(costs.length);
  const demand = new Float64Array(costs.length);
  let best = known;
  let bestCost = known ? costOfFlips(known, costs) : Number.POSITIVE_INFINITY;
  let lowerBound = floor;
  let work = 0;
  let counted = 0;
  let gaveUp = false;

  function set(literal: number): number {
    value[literal >> 1] = 1 - (literal & 1);
    trail.push(literal >> 1);
    return literal & 1 ? 0 : costs[literal >> 1];
  }

  function undoTo(height: number): void {
    for (let i = height; i < trail.length; i++) value[trail[i]] = OPEN;
    trail.length = height;
  }

  /** Leaves its assignments on the trail, for the caller to undo. Yields where the clock is due. */
  function* explore(inherited: readonly Int32Array[], inheritedCost: number, depth: number): Generator<void> {
    let unmet = inherited;
    let cost = inheritedCost;
    while (bestCost > lowerBound) {
      if (clock.isDueAfter(work - counted)) yield;
      counted = work;
      gaveUp ||= depth > DEEPEST || work > (best === known ? effort.most : effort.improved);
      if (gaveUp) return;
      const height = trail.length;
      const stillUnmet: Int32Array[] = [];
      // The clauses that only a flip can meet, by their number of open literals.
      const needFlip: Int32Array[][] = [];
      for (const clause of unmet) {
        let open = 0;
        let negative = 0;
        let last = 0;
        let i = 0;
        for (; i < clause.length; i++) {
          const state = value[clause[i] >> 1];
          if (state === OPEN) {
            open++;
            last = clause[i];
            negative |= last & 1;
          } else if (state !== (clause[i] & 1)) break;
        }
        work += i + 4;
        if (i < clause.length) continue;
        if (open === 0) return;
        if (open === 1) cost += set(last);
        else {
          stillUnmet.push(clause);
          if (negative) continue;
          needFlip[open] ??= [];
          needFlip[open].push(clause);
        }
      }
      unmet = stillUnmet;
      if (cost >= bestCost) return;
      if (trail.length > height) continue;
      if (needFlip.length === 0) {
        best = value.map((state) => state & 1);
        bestCost = cost;
        return;
      }
      const bound = cost + pack(needFlip);
      if (depth === 0) lowerBound = Math.max(lowerBound, Math.min(bound, bestCost));
      if (bound >= bestCost) return;
      for (let variable = 0; variable < costs.length; variable++) {
        if (value[variable] === OPEN && bound + slack[variable] >= bestCost) set(2 * variable + 1);
      }
      if (trail.length > height) continue;
      const literal = mostDemanded(needFlip.find(Boolean) ?? []);
      yield* explore(unmet, cost + set(literal), depth + 1);
      undoTo(height);
      set(literal ^ 1);
    }
  }

  /**
   * A lower bound, by a solution of the dual: each clause takes a share from the costs of all its variables. Flipping a
   * variable costs its `slack` on top of the bound.
   */
  function pack(byLength: readonly Int32Array[][]): number {
    slack.set(costs);
    demand.fill(0);
    work += costs.length;
    let bound = 0;
    byLength.forEach((sameLength, length) => {
      for (const clause of sameLength) {
        let share = Number.POSITIVE_INFINITY;
        for (let i = 0; i < clause.length; i++) {
          const variable = clause[i] >> 1;
          if (value[variable] !== OPEN) continue;
          share = Math.min(share, slack[variable]);
          demand[variable] += 1 / (length * length);
        }
        work += clause.length;
        if (share === 0) continue;
        bound += share;
        for (let i = 0; i < clause.length; i++) if (value[clause[i] >> 1] === OPEN) slack[clause[i] >> 1] -= share;
      }
    });
    return bound;
  }

  function mostDemanded(shortest: readonly Int32Array[]): number {
    let chosen = 0;
    let highest = -1;
    for (const clause of shortest) {
      for (let i = 0; i < clause.length; i++) {
        const variable = clause[i] >> 1;
        if (value[variable] !== OPEN || demand[variable] / costs[variable] <= highest) continue;
        highest = demand[variable] / costs[variable];
        chosen = clause[i];
      }
    }
    return chosen;
  }

  for (const _ of explore(clauses, 0, 0)) gaveUp ||= !(await clock.hasTime());
  return { best, proven: !gaveUp, lowerBound: gaveUp ? lowerBound : bestCost };
}
