import type { Engine } from "@backout/evaluator";
import { OverBudget } from "@backout/evaluator/joins";

/** A step is one query, or so many rows of the engine's work. */
export const ROWS_IN_STEP = 1000;

/** Counts work and not time, so the same question always gets the same answer. */
export class Budget {
  /** Whether anything was left undone for want of steps. */
  hasRunOut = false;
  private spent = 0;
  private readonly start: number;

  constructor(
    private readonly watch: Engine["watch"],
    private readonly steps: number,
  ) {
    this.start = watch.work;
  }

  get left(): number {
    return Math.max(0, this.steps - this.spent - (this.watch.work - this.start) / ROWS_IN_STEP);
  }

  spend(steps: number): void {
    this.spent += steps;
  }

  /** Whether work that is waiting may start, with `reserve` steps kept for later. If not, it counts as left undone. */
  allows(reserve = 0): boolean {
    if (this.left > reserve) return true;
    this.hasRunOut = true;
    return false;
  }

  /** Runs joins, and tells whether they ended within so many steps. */
  within(steps: number, work: () => void): boolean {
    this.watch.budget = this.watch.work + steps * ROWS_IN_STEP;
    try {
      work();
      return true;
    } catch (error) {
      if (error instanceof OverBudget) return false;
      throw error;
    } finally {
      this.watch.budget = Number.POSITIVE_INFINITY;
    }
  }
}
