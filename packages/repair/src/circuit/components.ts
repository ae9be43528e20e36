import { IntList } from "@backout/store/memory";
import type { Clock } from "../clock.js";
import type { GroundProgram } from "./circuit.js";

/** Node `n` depends on the nodes of the literals from `start[n]` up to `start[n + 1]`. */
export interface Dependencies {
  readonly start: Int32Array;
  readonly literals: Int32Array;
}

/** Component `c` is the nodes from `start[c]` up to `start[c + 1]`, and comes after all that it depends on. */
export interface Components {
  readonly start: Int32Array;
  readonly nodes: Int32Array;
}

/** Aggregate `a` is the extra node `nodes + a` between its results and its members, which keeps the size linear. */
export function dependenciesOf({ edgeStart, premiseStart, premises, aggregates }: GroundProgram): Dependencies {
  const nodes = edgeStart.length - 1;
  const start = new Int32Array(nodes + aggregates.length + 1);
  if (aggregates.length === 0) {
    for (let node = 0; node <= nodes; node++) start[node] = premiseStart[edgeStart[node]];
    return { start, literals: premises };
  }
  const aggregateNode = new Int32Array(nodes);
  aggregates.forEach(({ results }, index) => {
    for (const { node } of results) aggregateNode[node] = nodes + index;
  });
  const literals = new IntList();
  for (let node = 0; node < nodes; node++) {
    if (aggregateNode[node] > 0) literals.push(2 * aggregateNode[node]);
    for (let i = premiseStart[edgeStart[node]]; i < premiseStart[edgeStart[node + 1]]; i++) literals.push(premises[i]);
    start[node + 1] = literals.length;
  }
  aggregates.forEach(({ members }, index) => {
    for (const member of members) literals.push(member);
    start[nodes + index + 1] = literals.length;
  });
  return { start, literals: literals.view() };
}

const FINISHED = 0x7fffffff;

/** The strongly connected components that the root literals reach: Tarjan's algorithm, on a stack of its own. */
export async function findComponents(
  { start, literals }: Dependencies,
  roots: ArrayLike<number>,
  clock: Clock,
): Promise<Components> {
  const count = start.length - 1;
  // A node's number is its height on `open`, from 1; 0 is unseen.
  const number = new Int32Array(count);
  const open = new Int32Array(count);
  const path = new Int32Array(3 * count);
  const nodes = new Int32Array(count);
  const componentStart = IntList.of(0);
  let opened = 0;
  let finished = 0;
  for (let r = 0; r < roots.length; r++) {
    let node = roots[r] >> 1;
    if (number[node] !== 0) continue;
    open[opened++] = node;
    number[node] = opened;
    let low = opened;
    let next = start[node];
    let depth = 0;
    for (;;) {
      if (next < start[node + 1]) {
        const target = literals[next++] >> 1;
        if (number[target] !== 0) {
          low = Math.min(low, number[target]);
          continue;
        }
        if (clock.isDueAfter(1)) await clock.tick();
        path[depth++] = node;
        path[depth++] = next;
        path[depth++] = low;
        node = target;
        open[opened++] = node;
        number[node] = opened;
        low = opened;
        next = start[node];
        continue;
      }
      if (clock.isDueAfter(1 + next - start[node])) await clock.tick();
      if (low === number[node]) {
        while (opened >= low) {
          nodes[finished++] = open[--opened];
          number[open[opened]] = FINISHED;
        }
        componentStart.push(finished);
      }
      if (depth === 0) break;
      low = Math.min(low, path[--depth]);
      next = path[--depth];
      node = path[--depth];
    }
  }
  return { start: componentStart.view(), nodes: nodes.subarray(0, finished) };
}
