import { IntList } from "@backout/store/memory";
import { type Circuit, type Literal, TRUE } from "../circuit/circuit.js";
import type { Clock } from "../clock.js";
import type { Checker } from "./checker.js";
import type { Flips } from "./cut.js";
import { Network, SINK, SOURCE } from "./max-flow.js";

/**
 * The cheapest flips, where the goals only ask that no path leads to some nodes: each edge has at most one node among its
 * premises, and a flip can only take edges away. That is a least cut. Undefined for any other goals, or if no flips will do.
 */
export async function cutAllPaths(checker: Checker, costs: Float64Array, clock: Clock): Promise<Flips | undefined> {
  const steps = await stepsOf(checker, clock);
  for (const order of steps ? [1, -1] : []) {
    const built = steps && (await networkOf(checker.lanes.circuit, steps, costs, order, clock));
    if (!built) continue;
    const { flow, isNear } = await built.network.leastCut(clock);
    if (!Number.isFinite(flow)) return undefined;
    return Uint8Array.from(costs, (_, v) => Number(isNear(built.tails[v]) && !isNear(built.heads[v])));
  }
  return undefined;
}

/** Each edge as its tail, its head, how many variables can take it away, and those. A node's point is its number plus 1. */
async function stepsOf({ lanes, cone, goals }: Checker, clock: Clock): Promise<Int32Array | undefined> {
  const { variables, componentKind, componentStart, edgeStart, premiseStart, premises } = lanes.circuit;
  const steps = new IntList();
  const add = (head: number, literals: ArrayLike<Literal>, from: number, to: number): boolean => {
    const start = steps.length;
    steps.push(SOURCE);
    steps.push(head);
    steps.push(0);
    for (let i = from; i < to; i++) {
      const node = literals[i] >> 1;
      if (literals[i] === TRUE) continue;
      if ((literals[i] & 1) !== Number(node <= variables)) return false;
      if (node <= variables) steps.push(node);
      else if (steps.items[start] === SOURCE) steps.items[start] = node + 1;
      else return false;
    }
    steps.items[start + 2] = steps.length - start - 3;
    return true;
  };
  if (!goals.every((goal) => goal === TRUE || add(SINK, [goal ^ 1], 0, 1))) return undefined;
  for (const component of cone.components) {
    if (componentKind[component] >= 0) return undefined;
    for (let node = componentStart[component]; node < componentStart[component + 1]; node++) {
      for (let edge = edgeStart[node]; edge < edgeStart[node + 1]; edge++)
        if (!add(node + 1, premises, premiseStart[edge], premiseStart[edge + 1])) return undefined;
      if (clock.isDueAfter(1 + edgeStart[node + 1] - edgeStart[node])) await clock.tick();
    }
  }
  return steps.view();
}

/**
 * Makes each variable one arc, from `tails` to `heads`. Several steps can share it if that opens no new path: each of their
 * tails leads to each of their heads anyway, as with both ways of a road, or all roads into a town. The variables of one
 * step follow each other, by how often they occur; `order` is 1 or -1.
 */
async function networkOf(
  circuit: Circuit,
  steps: Int32Array,
  costs: Float64Array,
  order: number,
  clock: Clock,
): Promise<{ network: Network; tails: Int32Array; heads: Int32Array } | undefined> {
  const network = new Network(circuit.componentOf.length + 1);
  const [tails, heads, counts] = [0, 1, 2].map(() => new Int32Array(costs.length));
  for (let at = 0; at < steps.length; at += 3 + steps[at + 2])
    for (let i = 0; i < steps[at + 2]; i++) counts[steps[at + 3 + i]]++;
  const shared = new Map<number, [tail: number, head: number][]>();
  for (let at = 0; at < steps.length; at += 3 + steps[at + 2]) {
    const count = steps[at + 2];
    if (count === 0) network.addArc(steps[at], steps[at + 1], Number.POSITIVE_INFINITY);
    if (count > 1) steps.subarray(at + 3, at + 3 + count).sort((a, b) => order * (counts[a] - counts[b]) || a - b);
    for (let i = 0, tail = steps[at]; i < count; i++) {
      const variable = steps[at + 3 + i];
      const head = i === count - 1 ? steps[at + 1] : network.addPoint();
      [tails[variable], heads[variable]] = [tail, head];
      if (counts[variable] > 1 && !shared.has(variable)) shared.set(variable, []);
      shared.get(variable)?.push([tail, head]);
      tail = head;
    }
    if (clock.isDueAfter(4 + 4 * count)) await clock.tick();
  }
  for (const [variable, pairs] of shared) {
    const [from, to] = [0, 1].map((end) => new Set(pairs.map((pair) => pair[end])));
    const distinct = new Set(pairs.filter(([tail, head]) => tail !== head).map(String));
    if (distinct.size !== from.size * to.size - [...from].filter((point) => to.has(point)).length) return undefined;
    [tails[variable], heads[variable]] = [network.addPoint(), network.addPoint()];
    for (const tail of from) network.addArc(tail, tails[variable], Number.POSITIVE_INFINITY);
    for (const head of to) network.addArc(heads[variable], head, Number.POSITIVE_INFINITY);
    if (clock.isDueAfter(20 * pairs.length)) await clock.tick();
  }
  for (let v = 1; v < costs.length; v++) if (counts[v] > 0) network.addArc(tails[v], heads[v], costs[v]);
  return { network, tails, heads };
}
