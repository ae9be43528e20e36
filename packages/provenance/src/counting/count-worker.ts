import { isStopped } from "@backout/pool";
import { Component, type ComponentGraph, type Subproblem } from "./component.js";
import { Counter, type ProofCount } from "./counter.js";

export interface CountTask {
  readonly graph: ComponentGraph;
  readonly subproblems: readonly Subproblem[];
  /** Shared by all workers: the next subproblem that none has taken, and whether to stop. */
  readonly next: Int32Array;
  readonly stop: Int32Array;
}

/** Takes subproblems until none is left, and gives their counts by their places. */
export default function countSubproblems({ graph, subproblems, next, stop }: CountTask): [number, ProofCount][] {
  const counter = new Counter(new Component(graph));
  const goesOn = (): boolean => !isStopped(stop);
  const counts: [number, ProofCount][] = [];
  for (let at = Atomics.add(next, 0, 1); at < subproblems.length && goesOn(); at = Atomics.add(next, 0, 1))
    counts.push([at, counter.count(subproblems[at], goesOn)]);
  return counts;
}
