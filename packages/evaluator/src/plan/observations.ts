import type { Step } from "./plan.js";
import { knownColumns } from "./plan.js";

/**
 * How many rows the loops of one query's plans have visited. Statistics tell of the mean key, and a join can meet only the
 * few keys that have most of the rows. These are counts and not times, so the plans are the same in every run.
 */
export class Observations {
  visits = 0;
  private readonly loops = new Map<string, { probes: number; visits: number }>();

  constructor(private readonly leastVisits: number) {}

  add(literal: number, key: readonly number[], probes: number, visits: number): void {
    const loop = this.loops.get(nameOf(literal, key)) ?? { probes: 0, visits: 0 };
    this.loops.set(nameOf(literal, key), { probes: loop.probes + probes, visits: loop.visits + visits });
    this.visits += visits;
  }

  /** The rows that one probe of an atom, by these columns, has met; 0 if that is not known. */
  fanoutOf(literal: number, key: readonly number[]): number {
    const loop = this.visits < this.leastVisits ? undefined : this.loops.get(nameOf(literal, key));
    return loop === undefined || loop.visits < this.leastVisits ? 0 : loop.visits / loop.probes;
  }

  visitsOf(step: Step & { kind: "join" }): number {
    const visits = this.loops.get(nameOf(step.literal, knownColumns(step.access)))?.visits ?? 0;
    return visits < this.leastVisits ? 0 : visits;
  }
}

function nameOf(literal: number, key: readonly number[]): string {
  return `${literal} ${key}`;
}
