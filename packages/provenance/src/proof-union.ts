import type { RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import type { DerivationGraph, NodeId, TupleRef } from "@backout/protocol";
import { State } from "@backout/store";
import type { Frontier } from "./frontier.js";
import { type GraphBuilder, NO_RULE } from "./graph-builder.js";

/**
 * A subgraph of a slice, for where the whole is too large: a tuple of a loose relation has only the edges of one proof in
 * each of some states, and any other tuple has all its edges.
 *
 * Nothing negates a loose relation. So a tuple that holds in this graph, for some part of the update, holds on the engine
 * too. And one that was added in a state holds in the graph for that state's part.
 */
export class ProofUnion {
  /** `builder` is that of a slice, and `founded` a frontier in the current state. */
  constructor(
    readonly engine: Engine,
    readonly builder: GraphBuilder,
    private readonly founded: Frontier,
    private readonly loose: ReadonlySet<RelationId>,
    private readonly mostNodes: number,
  ) {}

  /** Adds a proof, along falling ranks, of each of these tuples of `State.current`, and gives their nodes. */
  async add(tuples: readonly TupleRef[]): Promise<NodeId[]> {
    const { engine, builder, founded, loose } = this;
    const seen = new Set<NodeId>();
    builder.divert = (node, relation, row) => {
      if (!loose.has(relation)) return false;
      if (seen.has(node)) return true;
      seen.add(node);
      if (engine.isProgramFact({ relation, row })) builder.draft.addEdge(node, NO_RULE, []);
      else founded.add(relation, row);
      return true;
    };
    const nodes = tuples.map(({ relation, row }) => builder.visit(relation, row));
    await builder.exhaust(founded, true, this.mostNodes);
    return nodes;
  }

  /** Adds a proof in `State.current` for each loose tuple so far that holds there, so that the proofs can mix. */
  async addAgain(): Promise<void> {
    const { relations } = this.engine.store;
    const proven = this.builder.draft.tuples().filter(({ relation }) => this.loose.has(relation));
    await this.add(proven.filter(({ relation, row }) => (relations[relation].state[row] & State.current) !== 0));
  }

  graph(): Promise<DerivationGraph> {
    return this.builder.build(false, this.mostNodes);
  }
}
