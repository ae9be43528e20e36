import type { AggregateGroup } from "@backout/protocol";

/** `2 * node` says that the node holds, and `2 * node + 1` that it does not. */
export type Literal = number;

/** Node 0 of a circuit never holds. */
export const FALSE: Literal = 0;
export const TRUE: Literal = 1;
/** Stands where a node has no literal yet. */
export const UNSET = -1;

/** An `AggregateGroup` whose members are literals. */
export type Aggregate = AggregateGroup;

export type Result = Aggregate["results"][number];

/** What a derivation graph and a circuit share: nodes that hold by one of their edges, or by an aggregate. */
export interface GroundProgram {
  readonly edgeStart: Int32Array;
  readonly premiseStart: Int32Array;
  readonly premises: Int32Array;
  readonly aggregates: readonly Aggregate[];
}

/** The kinds of component. Any other kind is the index of the aggregate whose results the component holds. */
export const LEAF = -1;
export const GATE = -2;
export const CYCLE = -3;

/**
 * A simplified ground program in the order of evaluation. Nodes 1 to `variables` hold if their group is flipped.
 *
 * Components are runs of nodes that depend only on earlier components; a cycle also depends on itself, without
 * negation. Node 0 and each variable are a component of the same number. The only aggregates are sums and means: those
 * of integers have no member of value 0, and the others have their members in ascending order.
 */
export interface Circuit extends GroundProgram {
  readonly variables: number;
  readonly componentStart: Int32Array;
  readonly componentKind: Int32Array;
  readonly componentOf: Int32Array;
}

/** Whether its values can be added as they are, which those of 64 bits cannot. */
export function isIntegerSum({ operator, type, words }: Aggregate): boolean {
  return operator === "sum" && type !== "float" && words === undefined;
}

/** The work of reading a node: itself and the premises of its edges. */
export function sizeOfNode({ edgeStart, premiseStart }: GroundProgram, node: number): number {
  return 1 + premiseStart[edgeStart[node + 1]] - premiseStart[edgeStart[node]];
}
