import type { BatchPlace, Explanation } from "@backout/core";
import { printable } from "../terminal.js";

/** The roots of a batch, as pairs: the first of a run of consecutive nodes, and how many those are. */
export type JsonSummary = readonly number[];

export function encode(value: unknown): string {
  return printable(JSON.stringify(value));
}

/** The start of the object, or its continuation: a batch's nodes, numbered on from those before. */
export function* jsonBatch({ roots, nodes }: Explanation, { reserve }: BatchPlace): Generator<string, JsonSummary> {
  const first = reserve(nodes.length);
  for (const [at, node] of nodes.entries()) {
    const moved = node.children.length === 0 ? node : { ...node, children: node.children.map((it) => first + it) };
    yield (first + at === 0 ? '{"nodes":[' : ",") + encode(moved);
  }
  const runs: number[] = [];
  for (const [at, root] of roots.entries()) {
    if (at > 0 && root === roots[at - 1] + 1) runs[runs.length - 1]++;
    else runs.push(first + root, 1);
  }
  return runs;
}
