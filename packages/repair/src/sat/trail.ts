import type { Literal } from "../circuit/circuit.js";
import { withRoom } from "./lists.js";

/** Why a literal holds, or what is broken: a place in the clauses, a row or an unfounded set, with its kind in two bits. */
export type Reason = number;
export const CLAUSE = 0;
export const ROW = 1;
export const LOOP = 2;
/** A decision, an assumption or a fact; as a conflict, none. */
export const NO_REASON: Reason = -1;

/** The literals that hold, in the order that they came. Level 0 has the facts, and level 1 all the assumptions. */
export class Trail {
  /** Per literal: 1 if it holds, -1 if its opposite does. */
  value: Int8Array = new Int8Array(0);
  /** These three are per column. */
  levelOf: Int32Array = new Int32Array(0);
  reasonOf: Int32Array = new Int32Array(0);
  placeOf: Int32Array = new Int32Array(0);
  literals: Int32Array = new Int32Array(0);
  length = 0;
  /** Per level above 0, where it starts. */
  readonly levelStart: number[] = [];
  /** Literals read so far, by all parts of the solver. */
  work = 0;

  reserve(columns: number): void {
    this.value = withRoom(this.value, 2 * columns);
    this.levelOf = withRoom(this.levelOf, columns);
    this.reasonOf = withRoom(this.reasonOf, columns);
    this.placeOf = withRoom(this.placeOf, columns);
    this.literals = withRoom(this.literals, columns);
  }

  assign(literal: Literal, reason: Reason): void {
    const column = literal >> 1;
    this.value[literal] = 1;
    this.value[literal ^ 1] = -1;
    this.levelOf[column] = this.levelStart.length;
    this.reasonOf[column] = reason;
    this.placeOf[column] = this.length;
    this.literals[this.length++] = literal;
  }
}
