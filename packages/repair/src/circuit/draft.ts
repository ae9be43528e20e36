import { IntList } from "@backout/store/memory";
import { FALSE, type GroundProgram, type Literal, TRUE, UNSET } from "./circuit.js";

const LONGEST_INSERTION_SORT = 12;

/** The edges of a node that is being written, each with its premises sorted, distinct and not constant. */
export class Draft {
  private readonly premises = new IntList();
  private readonly ends = new IntList();
  /** Per literal, the last draft in which it was an edge by itself. */
  private readonly aloneIn: Int32Array;
  private generation = 1;
  private isTrue = false;
  private seen = new Int32Array(64);

  constructor(mostNodes: number) {
    this.aloneIn = new Int32Array(2 * mostNodes);
  }

  addEdge(...literals: Literal[]): void {
    const from = this.premises.length;
    for (const literal of literals) this.premises.push(literal);
    this.endEdge(from, UNSET);
  }

  /** Adds the edges of a node under a renaming. An edge that needs `self` founds nothing, and is left out. */
  addEdgesOf(program: GroundProgram, node: number, literalOf: Int32Array, self: Literal): void {
    const { edgeStart, premiseStart, premises } = program;
    for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++) {
      const from = this.premises.length;
      for (let i = premiseStart[edge]; i < premiseStart[edge + 1]; i++) {
        this.premises.push(literalOf[premises[i] >> 1] ^ (premises[i] & 1));
      }
      this.endEdge(from, self);
    }
  }

  /**
   * Appends the edges, without repeats and without those that an edge of one premise makes needless, and starts a new
   * draft. Gives a hash of what it wrote.
   */
  moveTo(premiseStart: IntList, premises: IntList): number {
    let nodeHash = 0;
    if (this.isTrue) premiseStart.push(premises.length);
    else {
      const mask = this.clearSeen();
      const { items } = this.premises;
      for (let edge = 0, from = 0; edge < this.ends.length; from = this.ends.items[edge++]) {
        const to = this.ends.items[edge];
        const hash = this.hash(from, to);
        if (to - from > 1 && (this.isAbsorbed(from, to) || this.isRepeat(edge, hash, mask))) continue;
        for (let i = from; i < to; i++) premises.push(items[i]);
        premiseStart.push(premises.length);
        nodeHash = (nodeHash + hash) | 0;
      }
    }
    this.premises.length = 0;
    this.ends.length = 0;
    this.isTrue = false;
    this.generation++;
    return nodeHash;
  }

  private endEdge(from: number, self: Literal): void {
    const { items, length } = this.premises;
    sortRange(items, from, length);
    this.premises.length = from;
    let to = from;
    let previous = TRUE;
    for (let i = from; i < length; i++) {
      const literal = items[i];
      if (literal === previous) continue;
      if (literal === FALSE || literal === self || literal === (previous ^ 1)) return;
      items[to++] = literal;
      previous = literal;
    }
    if (to === from) this.isTrue = true;
    if (to === from + 1) {
      if (this.aloneIn[previous] === this.generation) return;
      this.aloneIn[previous] = this.generation;
    }
    this.premises.length = to;
    this.ends.push(to);
  }

  private hash(from: number, to: number): number {
    let hash = 0;
    for (let i = from; i < to; i++) {
      hash = Math.imul(hash ^ this.premises.items[i], 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  private isAbsorbed(from: number, to: number): boolean {
    for (let i = from; i < to; i++) if (this.aloneIn[this.premises.items[i]] === this.generation) return true;
    return false;
  }

  private clearSeen(): number {
    const size = 4 << (31 - Math.clz32(this.ends.length | 1));
    if (size > this.seen.length) this.seen = new Int32Array(size);
    else for (let i = 0; i < size; i++) this.seen[i] = 0;
    return size - 1;
  }

  private isRepeat(edge: number, hash: number, mask: number): boolean {
    let slot = hash & mask;
    for (; this.seen[slot] !== 0; slot = (slot + 1) & mask) if (this.areEqual(edge, this.seen[slot] - 1)) return true;
    this.seen[slot] = edge + 1;
    return false;
  }

  private areEqual(later: number, earlier: number): boolean {
    const ends = this.ends.items;
    const { items } = this.premises;
    const length = ends[later] - ends[later - 1];
    if (length !== ends[earlier] - (earlier === 0 ? 0 : ends[earlier - 1])) return false;
    for (let i = 1; i <= length; i++) if (items[ends[later] - i] !== items[ends[earlier] - i]) return false;
    return true;
  }
}

function sortRange(items: Int32Array, from: number, to: number): void {
  if (to - from > LONGEST_INSERTION_SORT) {
    items.subarray(from, to).sort();
    return;
  }
  for (let i = from + 1; i < to; i++) {
    const value = items[i];
    let at = i;
    for (; at > from && items[at - 1] > value; at--) items[at] = items[at - 1];
    items[at] = value;
  }
}
