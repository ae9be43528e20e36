import { foldAggregate } from "@backout/datalog/numbers";
import type { AggregateGroup, DerivationGraph, InputNode, Premise } from "@backout/protocol";
import type { Check, Goal, Question, Slice } from "../src/index.js";

export const yes = (node: number): Premise => 2 * node;
export const no = (node: number): Premise => 2 * node + 1;

/** A ground program with a naive evaluator. Negations and aggregates read only nodes of lower strata. */
export class Ground {
  readonly edges: Premise[][][] = [];
  readonly stratumOf: number[] = [];
  readonly inputs: InputNode[] = [];
  readonly aggregates: AggregateGroup[] = [];

  node(stratum: number, ...edges: Premise[][]): number {
    this.stratumOf.push(stratum);
    return this.edges.push(edges) - 1;
  }

  /** A fact with a change of its own. Changes are numbered in the order of these calls. */
  input(op: InputNode["op"]): number {
    const node = this.node(0);
    this.inputs.push({ node, change: this.inputs.length, op });
    return node;
  }

  /** Gives a node per result. */
  aggregate(
    stratum: number,
    group: Omit<AggregateGroup, "results">,
    wanted: readonly (number | { value: number; last: number })[],
  ): number[] {
    const results = wanted.map((it) => ({
      node: this.node(stratum),
      ...(typeof it === "number" ? { value: it } : it),
    }));
    this.aggregates.push({ ...group, results });
    return results.map(({ node }) => node);
  }

  /** Per node, the round in which it was derived, or 0 if it does not hold. */
  evaluate(verb: Question["verb"], flipped: readonly number[]): number[] {
    const rank = this.edges.map(() => 0);
    for (const { node, change, op } of this.inputs) {
      const applied = flipped.includes(change) === (verb === "localize");
      rank[node] = applied === (op === "insert") ? 1 : 0;
    }
    let round = 1;
    for (let stratum = 1; stratum <= Math.max(...this.stratumOf); stratum++) {
      for (const { operator, type, certain, members, values, results } of this.aggregates) {
        if (this.stratumOf[results[0].node] !== stratum) continue;
        const folded = foldAggregate(operator, type, [...certain, ...values.filter((_, i) => rank[members[i]] > 0)]);
        for (const { node, value, last = value } of results) {
          const isWithin = (it: number): boolean =>
            value <= last ? value <= it && it <= last : value <= it || it <= last;
          rank[node] = folded !== undefined && isWithin(folded) ? round : 0;
        }
      }
      for (let derived = [0]; derived.length > 0; ) {
        derived = [...rank.keys()].filter(
          (node) =>
            this.stratumOf[node] === stratum && rank[node] === 0 && this.edges[node].some((edge) => fires(edge, rank)),
        );
        round++;
        for (const node of derived) rank[node] = round;
      }
    }
    return rank;
  }

  check(verb: Question["verb"], goals: readonly Goal[]): Check {
    return async (changes) => {
      const rank = this.evaluate(verb, changes);
      return goals.every(({ node, holds }) => rank[node] > 0 === holds);
    };
  }

  slice(goals: readonly Goal[]): Slice {
    return { graph: graphOf(this.edges, [...this.edges.keys()], this.inputs, this.aggregates), goals };
  }

  /** With each change as a group of cost 1. */
  question(verb: Question["verb"], more: Partial<Question> = {}): Question {
    return { verb, groups: this.inputs.map(({ change }) => ({ changes: [change], cost: 1 })), ...more };
  }
}

export function fires(edge: readonly Premise[], rank: readonly number[]): boolean {
  return edge.every((premise) => rank[premise >> 1] > 0 === (premise % 2 === 0));
}

export function graphOf(
  edgesOf: readonly Premise[][][],
  rows: readonly number[],
  inputs: readonly InputNode[],
  aggregates: readonly AggregateGroup[],
): DerivationGraph {
  const edges = edgesOf.flat();
  return {
    nodeRelation: new Int32Array(rows.length),
    nodeRow: Int32Array.from(rows),
    edgeStart: startsOf(edgesOf),
    edgeRule: new Int32Array(edges.length).fill(-1),
    premiseStart: startsOf(edges),
    premises: Int32Array.from(edges.flat()),
    inputs,
    aggregates,
  };
}

function startsOf(lists: readonly (readonly unknown[])[]): Int32Array {
  const starts = new Int32Array(lists.length + 1);
  for (let i = 0; i < lists.length; i++) starts[i + 1] = starts[i] + lists[i].length;
  return starts;
}
