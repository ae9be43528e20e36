import { IntList } from "@backout/store/memory";
import type { Literal } from "../circuit/circuit.js";
import type { LoopEdge } from "./formula.js";
import { PairLists } from "./lists.js";
import { LOOP, type Trail } from "./trail.js";

const NO_SOURCE = -1;

/**
 * Keeps cycles from supporting themselves. Each node that may hold has a source: an edge that has not failed, and whose
 * premises in the cycle had their sources first. Nodes that can get none are unfounded, and fail.
 */
export class Loops {
  /** These three give edges, each with its head. */
  private readonly byHead = new PairLists();
  private readonly bySupport = new PairLists();
  private readonly byPremise = new PairLists();
  private readonly supportOf: Int32Array;
  private readonly source: Int32Array;
  /** Per edge, how many of its premises have no source. */
  private readonly lacking: Int32Array;
  /** Has every node that has no source and has not failed. */
  private readonly pending = new IntList();
  private readonly stack = new IntList();
  private readonly setOf: Int32Array;
  private sets = 0;
  /** The unfounded sets on the trail: where each starts, and the failed literals that cut it off. */
  private readonly reasons: { readonly from: number; readonly literals: readonly Literal[] }[] = [];
  private checked = 0;

  constructor(
    private readonly trail: Trail,
    private readonly edges: readonly LoopEdge[],
    private readonly columns: number,
  ) {
    for (const lists of [this.byHead, this.bySupport, this.byPremise]) lists.reserve(2 * columns);
    this.source = new Int32Array(columns);
    this.setOf = new Int32Array(columns);
    this.supportOf = Int32Array.from(edges, ({ support }) => support);
    this.lacking = Int32Array.from(edges, ({ inner }) => inner.length);
    edges.forEach(({ head, support, inner }, edge) => {
      this.byHead.push(head, edge, head);
      this.bySupport.push(support, edge, head);
      for (const premise of inner) this.byPremise.push(premise, edge, head);
      if (this.source[head] !== NO_SOURCE) this.pending.push(head);
      this.source[head] = NO_SOURCE;
    });
  }

  /** To call when nothing else follows. Makes unfounded nodes fail, or adds a conflict for one that holds. */
  propagate(conflicts: IntList): void {
    const { trail, pending, source } = this;
    const { items, start, end } = this.bySupport;
    for (; this.checked < trail.length; this.checked++) {
      const failed = trail.literals[this.checked] ^ 1;
      if (failed >= 2 * this.columns) continue;
      for (let i = start[failed]; i < end[failed]; i += 2)
        if (source[items[i + 1]] === items[i]) this.drop(items[i + 1]);
    }
    const isOpen = (node: number): boolean => source[node] === NO_SOURCE && trail.value[2 * node] >= 0;
    for (let i = 0; i < pending.length; i++) if (isOpen(pending.items[i])) this.seek(pending.items[i]);
    let open = 0;
    for (let i = 0; i < pending.length; i++) if (isOpen(pending.items[i])) pending.items[open++] = pending.items[i];
    trail.work += pending.length;
    pending.length = open;
    if (open === 0) return;
    const holding = pending.view().filter((node) => trail.value[2 * node] > 0);
    // Under the assumptions alone, each further conflict can be a further core.
    const [{ sets }, until] = [this, trail.work + (trail.levelStart.length === 1 ? 8 * this.edges.length : 0)];
    for (const node of holding) if (this.setOf[node] <= sets && trail.work <= until) this.cutOff(node, conflicts);
    if (holding.length > 0) return;
    for (let i = 0; i < open; i++) if (isOpen(pending.items[i])) this.cutOff(pending.items[i], conflicts);
    pending.length = 0;
  }

  /** To call before the trail is cut back to `length`. */
  undoTo(length: number): void {
    const { literals } = this.trail;
    for (let at = length; at < this.trail.length; at++)
      if (literals[at] & 1 && this.source[literals[at] >> 1] === NO_SOURCE) this.pending.push(literals[at] >> 1);
    while (this.reasons.length > 0 && this.reasons[this.reasons.length - 1].from >= length) this.reasons.pop();
    this.checked = Math.min(this.checked, length);
  }

  explain(index: number, out: IntList): void {
    out.pushAll(this.reasons[index].literals);
  }

  /** Takes the source from a node, and from all whose sources rest on it. */
  private drop(first: number): void {
    const { pending, source, lacking } = this;
    const { items, start, end } = this.byPremise;
    source[first] = NO_SOURCE;
    pending.push(first);
    for (let at = pending.length - 1; at < pending.length; at++) {
      const node = pending.items[at];
      for (let i = start[node]; i < end[node]; i += 2) {
        lacking[items[i]]++;
        if (source[items[i + 1]] !== items[i]) continue;
        source[items[i + 1]] = NO_SOURCE;
        pending.push(items[i + 1]);
      }
      this.trail.work += end[node] - start[node];
    }
  }

  /** Gives a node a source if it can have one, and then all that can have one through it. */
  private seek(first: number): void {
    const { source, lacking, supportOf, stack, byHead } = this;
    const { value } = this.trail;
    for (let i = byHead.start[first]; i < byHead.end[first] && source[first] === NO_SOURCE; i += 2)
      if (lacking[byHead.items[i]] === 0 && value[supportOf[byHead.items[i]]] >= 0) source[first] = byHead.items[i];
    this.trail.work += byHead.end[first] - byHead.start[first];
    if (source[first] === NO_SOURCE) return;
    const { items, start, end } = this.byPremise;
    stack.length = 0;
    stack.push(first);
    for (let at = 0; at < stack.length; at++) {
      const node = stack.items[at];
      for (let i = start[node]; i < end[node]; i += 2) {
        if (--lacking[items[i]] > 0 || source[items[i + 1]] !== NO_SOURCE || value[supportOf[items[i]]] < 0) continue;
        source[items[i + 1]] = items[i];
        stack.push(items[i + 1]);
      }
      this.trail.work += end[node] - start[node];
    }
  }

  /** Grows an unfounded set backwards from a node: each of its edges has failed, or needs a node of the set. */
  private cutOff(first: number, conflicts: IntList): void {
    const { trail, edges, setOf, source } = this;
    const { items, start, end } = this.byHead;
    const { value } = trail;
    const set = ++this.sets;
    const isInside = (node: number): boolean => setOf[node] === set;
    const nodes = [first];
    const failed: LoopEdge[] = [];
    setOf[first] = set;
    for (const node of nodes) {
      for (let i = start[node]; i < end[node]; i += 2) {
        const edge = edges[items[i]];
        if (edge.inner.some(isInside)) continue;
        const hasFailed = value[edge.support] < 0 || edge.inner.some((premise) => value[2 * premise] < 0);
        const next = hasFailed ? undefined : edge.inner.find((premise) => source[premise] === NO_SOURCE);
        if (next === undefined) failed.push(edge);
        else {
          setOf[next] = set;
          nodes.push(next);
        }
      }
      trail.work += 4 * (end[node] - start[node]);
    }
    const literals = failed
      .filter(({ inner }) => !inner.some(isInside))
      .map(({ support, inner }) => (value[support] < 0 ? support : 2 * inner.filter((it) => value[2 * it] < 0)[0]));
    const isBroken = value[2 * first] > 0;
    if (isBroken) literals.push(2 * first + 1);
    const reason = 4 * (this.reasons.push({ from: trail.length, literals }) - 1) + LOOP;
    if (isBroken) conflicts.push(reason);
    else for (const node of nodes) trail.assign(2 * node + 1, reason);
  }
}
