import type { Relation } from "@backout/store";
import type { Frame } from "../compile/frame.js";
import { carry, gather, gatherRanks, keepEqual, keepTwins, memory, WIDTH } from "./cells.js";
import { OWN_VECTORS, type Pattern, Register, type StageLayout } from "./layout.js";

export const EXHAUSTED = -1;

/** One step of a pipeline. It is opened on a vector of bindings, and gives what follows from them a vector at a time. */
export abstract class Stage {
  /** By register, where the bindings are that it has given. */
  readonly places: Int32Array;
  /** The stage that takes them, and the one that this was opened by. */
  forward: number;
  back = -1;
  /** The rows that it has visited, until the pipeline takes the count. */
  visits = 0;
  protected input: Int32Array;
  protected count = 0;
  /** Its own vectors: the two of its candidates, and one with a value for each binding that it was opened on. */
  protected readonly pairs: number;
  protected readonly notes: number;
  private readonly live: readonly number[];
  private readonly vectors: number;

  constructor({ live, start }: StageLayout, at: number, registerCount: number) {
    this.places = this.input = new Int32Array(registerCount);
    this.forward = at + 1;
    this.pairs = start;
    this.notes = start + 2 * WIDTH;
    this.vectors = start + OWN_VECTORS * WIDTH;
    this.live = live;
  }

  open(_frame: Frame, input: Int32Array, count: number): void {
    this.input = input;
    this.count = count;
  }

  /** The number of its next bindings, which may be 0, or `EXHAUSTED`. */
  abstract next(frame: Frame): number;

  /** The place of the stage's vector for a register; -1 if nothing reads that later. */
  protected vectorOf(register: number): number {
    const at = this.live.indexOf(register);
    return at < 0 ? -1 : this.vectors + at * WIDTH;
  }

  /** Gives on the bindings that the vector at `pairs` names. The registers that the stage itself sets have no place yet: 0. */
  protected carryOn(count: number, isEachOnce: boolean): void {
    const { live, input, places, pairs } = this;
    const isAll = isEachOnce && count === this.count;
    for (let at = 0; at < live.length; at++) {
      const from = input[live[at]];
      const isKept = from <= 0 || isAll;
      places[live[at]] = isKept ? from : this.vectors + at * WIDTH;
      if (!isKept) carry(from, pairs, this.vectors + at * WIDTH, count);
    }
  }

  protected keepMatching({ tests, twins }: Pattern, { columns, masks }: Relation, candidates: number): number {
    const { pairs, input } = this;
    let count = candidates;
    for (let at = 0; at < tests.length; at += 2)
      count = keepEqual(columns[tests[at]], masks[tests[at]], input[tests[at + 1]], pairs, count);
    for (let at = 0; at < twins.length; at += 2)
      count = keepTwins(
        columns[twins[at]],
        masks[twins[at]],
        columns[twins[at + 1]],
        masks[twins[at + 1]],
        pairs,
        count,
      );
    return count;
  }

  /** A column that has one value gives its register one value. */
  protected bind({ binds, countsRank }: Pattern, relation: Relation, count: number): void {
    const { cells } = memory;
    const { places, pairs } = this;
    for (let at = 0; at < binds.length; at += 2) {
      const to = this.vectorOf(binds[at + 1]);
      if (to < 0) continue;
      const values = relation.columns[binds[at]];
      const isUniform = relation.masks[binds[at]] === 0;
      if (isUniform) cells[to] = values[0];
      else gather(values, pairs + WIDTH, to, count);
      places[binds[at + 1]] = isUniform ? ~to : to;
    }
    const ranks = countsRank ? this.vectorOf(Register.rank) : -1;
    if (ranks < 0) return;
    gatherRanks(relation.rank, pairs, this.input[Register.rank], ranks, count);
    places[Register.rank] = ranks;
  }
}
