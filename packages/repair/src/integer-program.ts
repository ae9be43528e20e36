import { IntList } from "@backout/store/memory";
import type { RowData } from "highs";

/** `2 * column` stands for the column's value x, and `2 * column + 1` for 1 - x. */
export type Term = readonly [literal: number, weight: number];

/** A minimisation over columns between 0 and 1, whose rows have whole coefficients. */
export class IntegerProgram {
  readonly costs: number[] = [];
  readonly isInteger: boolean[] = [];
  private readonly lower: number[] = [];
  private readonly starts = IntList.of(0);
  private readonly indices = new IntList();
  private readonly values = new IntList();

  /** Gives the column's literal. */
  addColumn(cost: number, isInteger = true): number {
    this.isInteger.push(isInteger);
    return 2 * (this.costs.push(cost) - 1);
  }

  /** The weighted sum is at least `bound`. */
  addRow(terms: Iterable<Term>, bound: number): void {
    const weights = new Map<number, number>();
    let lower = bound;
    for (const [literal, weight] of terms) {
      if (literal & 1) lower -= weight;
      weights.set(literal >> 1, (weights.get(literal >> 1) ?? 0) + (literal & 1 ? -weight : weight));
    }
    for (const [column, weight] of weights) {
      if (weight === 0) continue;
      this.indices.push(column);
      this.values.push(weight);
    }
    this.starts.push(this.indices.length);
    this.lower.push(lower);
  }

  /** One of the literals is 1. */
  addClause(literals: Iterable<number>): void {
    this.addRow(
      Array.from(literals, (literal): Term => [literal, 1]),
      1,
    );
  }

  rows(): Omit<RowData, "count"> {
    return {
      lower: Float64Array.from(this.lower),
      upper: new Float64Array(this.lower.length).fill(Number.POSITIVE_INFINITY),
      matrix: {
        format: "csr",
        numRows: this.lower.length,
        numCols: this.costs.length,
        starts: this.starts.view(),
        indices: this.indices.view(),
        values: Float64Array.from(this.values.view()),
      },
    };
  }
}
