import type { Engine } from "@backout/evaluator";
import type { DerivationGraph } from "@backout/protocol";
import type { NamedTuple } from "@backout/store";
import { type ListOptions, listBatches } from "./list-batches.js";
import type { ProofTree } from "./odometer.js";
import { type Hole, stepOf } from "./steps.js";

/** A proof tree, in names and values. Equal subproofs may be one object. */
export interface Proof extends NamedTuple {
  /** The text of the rule that derives the tuple. It is empty for a rule that the front end has made, and a fact has none. */
  readonly rule?: string;
  /** The rule needs the tuple not to hold. */
  readonly negated?: true;
  /** In the order of the join that found them. */
  readonly premises: readonly Proof[];
}

type Head = Omit<Proof, "premises">;

/** The trees of node 0. */
export async function* listProofs(engine: Engine, graph: DerivationGraph, options: ListOptions): AsyncGenerator<Proof> {
  const headOf = ({ node, edge, negated }: ProofTree): Head => {
    const rule = engine.program.rules[graph.edgeRule[edge]]?.text;
    const tuple = engine.store.decode({ relation: graph.nodeRelation[node], row: graph.nodeRow[node] });
    return { ...tuple, ...(rule !== undefined && { rule }), ...(negated && { negated }) };
  };
  for await (const { keys, heads, subproofs, roots } of listBatches(graph, options)) {
    const steps = keys.map((key, at) => stepOf(graph, heads[at], key).tree);
    const named = steps.map(headOf);
    const proofs = new Map<number, Head & { premises: Proof[] }>();
    const proofAt = (place: number): Proof => {
      const proof = proofs.get(place) ?? { ...named[subproofs[place]], premises: [] };
      proofs.set(place, proof);
      return proof;
    };
    const batch = Array.from(roots, proofAt);
    // The loop also reaches the subproofs that it adds, so no proof is too deep for it.
    for (const [place, proof] of proofs) {
      proof.premises = steps[subproofs[place]].premises.map((it) =>
        it.negated ? { ...headOf(it), premises: [] } : proofAt(subproofs[place + 1 + (it as Hole).hole]),
      );
    }
    yield* batch;
  }
}
