import { IntList } from "@backout/store/memory";
import { FALSE, type Literal, TRUE } from "../circuit/circuit.js";
import { Analysis } from "./analysis.js";
import { Clauses } from "./clauses.js";
import { type LoopEdge, type Row, rowOf } from "./formula.js";
import { withRoom } from "./lists.js";
import { Loops } from "./loops.js";
import { Order } from "./order.js";
import { Rows } from "./rows.js";
import { CLAUSE, NO_REASON, type Reason, ROW, Trail } from "./trail.js";

/** Sets of assumptions that cannot hold together, and share none. An empty one says that nothing meets the constraints. */
export type Cores = Literal[][];

const CONFLICTS_BETWEEN_RESTARTS = 100;
const FIRST_LEARNT = 2000;
const MORE_LEARNT = 200;

/** A conflict-driven solver for clauses, linear rows and founded cycles, under assumptions. */
export class Solver {
  readonly trail = new Trail();
  private readonly clauses = new Clauses(this.trail);
  private readonly rows = new Rows(this.trail);
  private readonly loops: Loops | undefined;
  private readonly order = new Order();
  private readonly analysis = new Analysis(this.trail, this.order, (reason, implied, out) => {
    if ((reason & 3) === CLAUSE) this.clauses.explain(reason >> 2, implied, out);
    else if ((reason & 3) === ROW) this.rows.explain(reason >> 2, implied, out);
    else this.loops?.explain(reason >> 2, out);
  });
  private readonly conflicts = new IntList();
  private readonly scratch = new IntList();
  /** Per column, whether a decision makes it hold. */
  private phase: Int8Array = new Int8Array(0);
  private assumptions: readonly Literal[] = [];
  private propagated = 0;
  private isRefuted = false;
  private restarts = 0;
  private conflictsLeft = CONFLICTS_BETWEEN_RESTARTS;
  private mostLearnt = FIRST_LEARNT;

  constructor(
    private columns: number,
    loops: readonly LoopEdge[],
  ) {
    this.reserve();
    this.loops = loops.length > 0 ? new Loops(this.trail, loops, columns) : undefined;
    for (const { head, support } of loops) {
      this.order.insert(head);
      this.order.insert(support >> 1);
    }
  }

  addColumn(): Literal {
    this.columns++;
    this.reserve();
    return 2 * (this.columns - 1);
  }

  addClause(literals: ArrayLike<Literal>, from = 0, to: number = literals.length): void {
    this.undoTo(0);
    const { scratch, trail } = this;
    scratch.length = 0;
    for (let i = from; i < to; i++) {
      if (trail.value[literals[i]] > 0) return;
      if (trail.value[literals[i]] === 0) scratch.push(literals[i]);
    }
    // A clause must not be watched twice at one literal.
    if (scratch.length > 2) scratch.view().sort();
    const { items } = scratch;
    let length = 0;
    for (let i = 0; i < scratch.length; i++) {
      if (length > 0 && items[i] === (items[length - 1] ^ 1)) return;
      if (length === 0 || items[i] !== items[length - 1]) items[length++] = items[i];
      this.order.insert(items[i] >> 1);
    }
    if (length === 0) this.isRefuted = true;
    else if (length === 1) trail.assign(items[0], NO_REASON);
    else this.clauses.add(items, length, 0);
  }

  addRow(given: Row): void {
    const row = this.withoutFacts(given);
    for (const literal of row.literals) this.order.insert(literal >> 1);
    if (row.bound > 0 && !this.rows.add(row)) this.isRefuted = true;
  }

  /** What is left of a row, given the facts. */
  withoutFacts(row: Row): Row {
    this.settle();
    const { value } = this.trail;
    if (row.literals.every((literal) => value[literal] === 0)) return row;
    const settled = (literal: Literal): Literal => (value[literal] === 0 ? literal : value[literal] > 0 ? TRUE : FALSE);
    return rowOf(
      Array.from(row.literals, (literal, at) => [settled(literal), row.weights[at]]),
      row.bound,
    );
  }

  /** Has the next decision on the literal's column make it hold. */
  prefer(literal: Literal): void {
    this.phase[literal >> 1] = 1 - (literal & 1);
  }

  /** Takes back all but the facts, and draws what follows from those. */
  settle(): void {
    this.undoTo(0);
    this.isRefuted ||= !this.propagate();
  }

  /** The literals must be of distinct columns. */
  assume(assumptions: readonly Literal[]): void {
    this.undoTo(0);
    this.assumptions = assumptions;
  }

  /** Goes on until the trail has a model, or the assumptions fail, or the work reaches `until`. */
  solve(until: number): "model" | Cores | undefined {
    const { trail, conflicts } = this;
    while (!this.isRefuted) {
      const level = trail.levelStart.length;
      if (!this.propagate()) {
        if (level === 0) this.isRefuted = true;
        else if (level > 1) this.learn(conflicts.items[0]);
        else {
          const cores = this.analysis.cores(conflicts.view());
          this.undoTo(0);
          return cores;
        }
      } else if (trail.work >= until) return undefined;
      else if (level === 0) {
        if (this.clauses.learnt > this.mostLearnt) this.forget();
        const failed = this.assumptions.filter((literal) => trail.value[literal] < 0);
        if (failed.length > 0) return failed.map((literal) => [literal]);
        trail.levelStart.push(trail.length);
        for (const literal of this.assumptions) if (trail.value[literal] === 0) trail.assign(literal, NO_REASON);
      } else if (this.conflictsLeft <= 0) this.restart();
      else if (!this.decide()) return "model";
    }
    return [[]];
  }

  /** Tells whether nothing is broken. Under the assumptions alone it goes on past a conflict, to find many at once. */
  private propagate(): boolean {
    const { trail, conflicts, clauses, rows, loops } = this;
    const all = trail.levelStart.length === 1;
    conflicts.length = 0;
    do {
      while (this.propagated < trail.length && (all || conflicts.length === 0)) {
        const failed = trail.literals[this.propagated++] ^ 1;
        clauses.propagate(failed, conflicts, all);
        rows.propagate(failed, conflicts);
      }
      if (conflicts.length === 0) loops?.propagate(conflicts);
    } while (conflicts.length === 0 && this.propagated < trail.length);
    return conflicts.length === 0;
  }

  private learn(conflict: Reason): void {
    const { analysis, clauses, trail } = this;
    clauses.age();
    this.undoTo(analysis.learn(conflict));
    const { items, length } = analysis.learnt;
    trail.assign(items[0], length === 1 ? NO_REASON : clauses.add(items, length, analysis.glue));
    this.order.decay();
    this.conflictsLeft--;
  }

  private decide(): boolean {
    const { trail } = this;
    for (let column = this.order.pop(); column >= 0; column = this.order.pop()) {
      trail.work += 4;
      if (trail.value[2 * column] !== 0) continue;
      trail.levelStart.push(trail.length);
      trail.assign(2 * column + 1 - this.phase[column], NO_REASON);
      return true;
    }
    return false;
  }

  private restart(): void {
    this.conflictsLeft = CONFLICTS_BETWEEN_RESTARTS * luby(++this.restarts);
    this.undoTo(this.clauses.learnt > this.mostLearnt ? 0 : 1);
  }

  private forget(): void {
    this.clauses.reduce();
    this.mostLearnt += MORE_LEARNT;
  }

  private undoTo(level: number): void {
    const { trail, phase } = this;
    if (trail.levelStart.length <= level) return;
    const length = trail.levelStart[level];
    this.loops?.undoTo(length);
    for (let at = trail.length - 1; at >= length; at--) {
      const literal = trail.literals[at];
      if (at < this.propagated) this.rows.restore(literal ^ 1);
      trail.value[literal] = 0;
      trail.value[literal ^ 1] = 0;
      phase[literal >> 1] = 1 - (literal & 1);
      this.order.insert(literal >> 1);
    }
    trail.work += trail.length - length;
    trail.length = length;
    trail.levelStart.length = level;
    this.propagated = Math.min(this.propagated, length);
  }

  private reserve(): void {
    const { columns } = this;
    this.phase = withRoom(this.phase, columns);
    for (const part of [this.trail, this.order, this.analysis]) part.reserve(columns);
    for (const lists of [this.clauses.watches, this.rows.uses]) lists.reserve(2 * columns);
  }
}

/** 1, 1, 2, 1, 1, 2, 4, and so on, from index 1. */
function luby(index: number): number {
  const half = 1 << (31 - Math.clz32(index));
  return index === 2 * half - 1 ? half : luby(index - half + 1);
}
