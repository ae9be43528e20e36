import { isStopped } from "@backout/pool/internal";
import { Knot, type KnotGraph, type Share } from "./knot.js";
import { type ProofCount, Tally } from "./tally.js";

export interface CountTask {
  readonly graph: KnotGraph;
  readonly shares: readonly Share[];
  /** Shared by all workers: the next share that none has taken, and whether to stop. */
  readonly next: Int32Array;
  readonly stop: Int32Array;
}

/** Takes shares until none is left, and gives their counts by their places. */
export default function countShares({ graph, shares, next, stop }: CountTask): [number, ProofCount][] {
  const tally = new Tally(new Knot(graph));
  const goesOn = (): boolean => !isStopped(stop);
  const counts: [number, ProofCount][] = [];
  for (let at = Atomics.add(next, 0, 1); at < shares.length && goesOn(); at = Atomics.add(next, 0, 1))
    counts.push([at, tally.count(shares[at], goesOn)]);
  return counts;
}
