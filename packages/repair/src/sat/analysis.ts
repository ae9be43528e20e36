import { IntList } from "@backout/store/memory";
import type { Literal } from "../circuit/circuit.js";
import { withRoom } from "./lists.js";
import type { Order } from "./order.js";
import { LOOP, NO_REASON, type Reason, type Trail } from "./trail.js";

/** Adds the failed literals by which a reason forces `implied`, or is broken if that is `NO_LITERAL`. */
export type Explain = (reason: Reason, implied: Literal, out: IntList) => void;

const NO_LITERAL = -1;
const DEEPEST = 12;

/** Traces conflicts back along the trail: to a clause to learn, or to the assumptions that they rest on. */
export class Analysis {
  /** The last clause. Its first literal is the one that it forces, and its second is of the highest level below. */
  readonly learnt = new IntList();
  /** How many levels of decisions it has. */
  glue = 0;
  /** Per column, the last analysis that met it; negated, the last in which it was found not to follow from the clause. */
  private seenIn: Int32Array = new Int32Array(0);
  private levelIn: Int32Array = new Int32Array(0);
  private contests: Int32Array = new Int32Array(0);
  private stamp = 0;
  private readonly stack = new IntList();

  constructor(
    private readonly trail: Trail,
    private readonly order: Order,
    private readonly explain: Explain,
  ) {}

  reserve(columns: number): void {
    this.seenIn = withRoom(this.seenIn, columns);
    this.contests = withRoom(this.contests, columns);
    this.levelIn = withRoom(this.levelIn, columns + 2);
  }

  /** Resolves until one literal of the current level is left. Gives the level at which the clause forces it. */
  learn(conflict: Reason): number {
    const { trail, seenIn, stack, learnt, order } = this;
    const { levelOf, literals } = trail;
    const level = trail.levelStart.length;
    const stamp = ++this.stamp;
    let [open, place, implied, last] = [0, trail.length, NO_LITERAL, NO_REASON];
    learnt.length = 1;
    for (let reason = conflict; ; reason = trail.reasonOf[implied >> 1]) {
      stack.length = 0;
      if (reason !== last || (reason & 3) !== LOOP) this.explain(reason, implied, stack);
      last = reason;
      trail.work += 2 * stack.length;
      for (let i = 0; i < stack.length; i++) {
        const column = stack.items[i] >> 1;
        if (seenIn[column] === stamp || levelOf[column] === 0) continue;
        seenIn[column] = stamp;
        order.bump(column);
        if (levelOf[column] === level) open++;
        else learnt.push(stack.items[i]);
      }
      do implied = literals[--place];
      while (seenIn[implied >> 1] !== stamp);
      if (--open === 0) break;
    }
    learnt.items[0] = implied ^ 1;
    return this.shorten();
  }

  /**
   * For conflicts at level 1: sets of assumptions that cannot hold together, and share none. A conflict that leads to
   * where an earlier one has been is passed over, so all of them take one pass.
   */
  cores(conflicts: Int32Array): Literal[][] {
    const { trail, seenIn, stack } = this;
    const first = this.stamp + 1;
    const cores: Literal[][] = [];
    for (const conflict of this.leastContestedFirst(conflicts)) {
      const stamp = ++this.stamp;
      const core: Literal[] = [];
      const loops = new Set<Reason>();
      let isDisjoint = true;
      stack.length = 0;
      this.explain(conflict, NO_LITERAL, stack);
      for (let at = 0; at < stack.length; at++) {
        const column = stack.items[at] >> 1;
        if (seenIn[column] === stamp || trail.levelOf[column] === 0) continue;
        isDisjoint = seenIn[column] < first;
        if (!isDisjoint) break;
        seenIn[column] = stamp;
        const reason = trail.reasonOf[column];
        if (reason === NO_REASON) core.push(stack.items[at] ^ 1);
        else if (!loops.has(reason)) this.explain(reason, stack.items[at] ^ 1, stack);
        if ((reason & 3) === LOOP) loops.add(reason);
      }
      trail.work += 4 + stack.length;
      if (isDisjoint) cores.push(core);
      else for (const literal of core) seenIn[literal >> 1] = 0;
    }
    return cores;
  }

  /** A conflict whose literals few others have stands in the way of few. */
  private leastContestedFirst(conflicts: Int32Array): Int32Array {
    if (conflicts.length === 1) return conflicts;
    const { stack, contests } = this;
    stack.length = 0;
    const ends = conflicts.map((conflict) => {
      this.explain(conflict, NO_LITERAL, stack);
      return stack.length;
    });
    const literals = stack.view();
    for (const literal of literals) contests[literal >> 1] = 0;
    for (const literal of literals) contests[literal >> 1] += Number(this.trail.levelOf[literal >> 1] > 0);
    const scores = new Float64Array(conflicts.length);
    for (let at = 0, i = 0; at < conflicts.length; at++)
      for (; i < ends[at]; i++) scores[at] += contests[literals[i] >> 1];
    this.trail.work += 3 * literals.length + 10 * conflicts.length;
    return conflicts
      .map((_, at) => at)
      .sort((a, b) => scores[a] - scores[b] || a - b)
      .map((at) => conflicts[at]);
  }

  /** Drops the literals that the others imply. */
  private shorten(): number {
    const { learnt, levelIn, stamp } = this;
    const { items } = learnt;
    const { levelOf } = this.trail;
    this.glue = 1;
    for (let i = 1; i < learnt.length; i++) {
      if (levelIn[levelOf[items[i] >> 1]] !== stamp) this.glue++;
      levelIn[levelOf[items[i] >> 1]] = stamp;
    }
    let length = 1;
    this.stack.length = 0;
    for (let i = 1; i < learnt.length; i++) {
      const literal = items[i];
      if (this.follows(literal, 0)) continue;
      const isHighest = length > 1 && levelOf[literal >> 1] > levelOf[items[1] >> 1];
      items[length++] = isHighest ? items[1] : literal;
      if (isHighest) items[1] = literal;
    }
    learnt.length = length;
    return length === 1 ? 0 : levelOf[items[1] >> 1];
  }

  private follows(failed: Literal, depth: number): boolean {
    const { trail, seenIn, stack, stamp } = this;
    const reason = trail.reasonOf[failed >> 1];
    if (reason === NO_REASON || depth > DEEPEST) return false;
    const from = stack.length;
    this.explain(reason, failed ^ 1, stack);
    trail.work += stack.length - from;
    let follows = true;
    for (let i = from; i < stack.length && follows; i++) {
      const column = stack.items[i] >> 1;
      const level = trail.levelOf[column];
      if (seenIn[column] === stamp || level === 0) continue;
      follows = seenIn[column] !== -stamp && this.levelIn[level] === stamp && this.follows(stack.items[i], depth + 1);
      seenIn[column] = follows ? stamp : -stamp;
    }
    stack.length = from;
    return follows;
  }
}
