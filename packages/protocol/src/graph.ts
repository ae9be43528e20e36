import type { AggregateOperator, NumericType } from "@backout/datalog/model";

/** An index into the node arrays of a `DerivationGraph`. */
export type NodeId = number;

/** `2 * node` asks that the node holds, and `2 * node + 1` that it does not. */
export type Premise = number;

/**
 * Derivations as a ground program: a node per tuple and a hyperedge per rule instance, without the premises that the
 * update cannot affect. Every proof tree of a node is a choice of one edge per node.
 *
 * A node is one of: an input, which holds according to one change; an aggregate's value; or a derived node, which holds
 * if all premises of one of its edges do (least fixpoint: no edges is false, an edge without premises is true). No cycle
 * passes through a negated premise or an aggregate.
 */
export interface DerivationGraph {
  /** Per node, the tuple that it stands for. The relation is -1 for a node that is no tuple. */
  readonly nodeRelation: Int32Array;
  readonly nodeRow: Int32Array;
  /** The edges of node `n` are `edgeStart[n]` up to `edgeStart[n + 1]`. */
  readonly edgeStart: Int32Array;
  /** Per edge, its rule, or -1 where it has none. */
  readonly edgeRule: Int32Array;
  /** The premises of edge `e` are those from `premiseStart[e]` up to `premiseStart[e + 1]`. */
  readonly premiseStart: Int32Array;
  readonly premises: Int32Array;
  readonly inputs: readonly InputNode[];
  readonly aggregates: readonly AggregateGroup[];
}

/** A changed fact. It holds if its change is an insertion that is applied, or a removal that is not. */
export interface InputNode {
  readonly node: NodeId;
  /** An index into the update. */
  readonly change: number;
  readonly op: "insert" | "remove";
}

/** One aggregate under one binding of its keys. Values are int32, as `foldAggregate` takes and gives them. */
export interface AggregateGroup {
  readonly operator: AggregateOperator;
  readonly type: NumericType;
  /**
   * There if the values have 64 bits: each word's upper and then its lower half. A value below 0, here and in `results`,
   * then stands for word number `~value`, and any other for itself. No word has two names.
   */
  readonly words?: Int32Array;
  /** The values of the members that are there whatever is applied. */
  readonly certain: Int32Array;
  /** The other members: `values[i]` counts while node `members[i]` holds. */
  readonly members: Int32Array;
  readonly values: Int32Array;
  /**
   * Each of these nodes holds exactly if the aggregate gives its value. Only a count or an integer sum can have `last`:
   * then any value will do that is met in counting up from `value` to `last`, modulo 2³², or 2⁶⁴ with `words`.
   */
  readonly results: readonly { readonly node: NodeId; readonly value: number; readonly last?: number }[];
}

/** A node of the slice that must hold, or must not. */
export interface Goal {
  readonly node: NodeId;
  readonly holds: boolean;
}

/** What the exact method reads: a graph that agrees with the engine on every subset of the update. */
export interface Slice {
  readonly graph: DerivationGraph;
  readonly goals: readonly Goal[];
}
