import type { IntList } from "@backout/store/memory";
import type { Literal } from "../circuit/circuit.js";
import type { Row } from "./formula.js";
import { PairLists, withRoom } from "./lists.js";
import { ROW, type Trail } from "./trail.js";

/** Linear rows, each with a count of the weight that it can still lose. */
export class Rows {
  /** Per literal, pairs of a row and the literal's place in it. */
  readonly uses = new PairLists();
  private readonly rows: Row[] = [];
  private readonly fullSlack: number[] = [];
  private slack: Float64Array = new Float64Array(16);

  constructor(private readonly trail: Trail) {}

  /** Only at level 0, and none of its literals may have a value. Tells whether the row can be met. */
  add(row: Row): boolean {
    const index = this.rows.push(row) - 1;
    const slack = row.weights.reduce((sum, weight) => sum + weight, -row.bound);
    this.slack = withRoom(this.slack, index + 1);
    this.slack[index] = slack;
    this.fullSlack.push(slack);
    for (let at = 0; at < row.literals.length; at++) this.uses.push(row.literals[at], index, at);
    if (slack >= 0) this.force(index);
    return slack >= 0;
  }

  /** Assigns what follows now that a literal fails, and adds the rows that it breaks to `conflicts`. */
  propagate(failed: Literal, conflicts: IntList): void {
    const { items, start, end } = this.uses;
    const { slack, rows } = this;
    for (let i = start[failed]; i < end[failed]; i += 2) {
      const index = items[i];
      const { weights } = rows[index];
      const before = slack[index];
      slack[index] -= weights[items[i + 1]];
      if (slack[index] < 0) {
        if (before >= 0) conflicts.push(4 * index + ROW);
      } else if (slack[index] < weights[0]) this.force(index);
    }
    this.trail.work += end[failed] - start[failed];
  }

  /** Takes `propagate` back. */
  restore(failed: Literal): void {
    const { items, start, end } = this.uses;
    for (let i = start[failed]; i < end[failed]; i += 2)
      this.slack[items[i]] += this.rows[items[i]].weights[items[i + 1]];
  }

  /** Adds failed literals that are enough to force `implied`, or to break the row if that is no literal. */
  explain(index: number, implied: Literal, out: IntList): void {
    const { literals, weights } = this.rows[index];
    const { value, placeOf, length } = this.trail;
    const before = implied < 0 ? length : placeOf[implied >> 1];
    let slack = this.fullSlack[index] - (implied < 0 ? 0 : weights[literals.indexOf(implied)]);
    let at = 0;
    for (; slack >= 0; at++) {
      if (value[literals[at]] >= 0 || placeOf[literals[at] >> 1] >= before) continue;
      out.push(literals[at]);
      slack -= weights[at];
    }
    this.trail.work += at;
  }

  private force(index: number): void {
    const { literals, weights } = this.rows[index];
    const { trail } = this;
    const slack = this.slack[index];
    let at = 0;
    for (; at < literals.length && weights[at] > slack; at++)
      if (trail.value[literals[at]] === 0) trail.assign(literals[at], 4 * index + ROW);
    trail.work += at;
  }
}
