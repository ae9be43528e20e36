import type { DerivationGraph, NodeId } from "@backout/protocol";
import type { ProofTree } from "@backout/provenance";
import type { Grove, Reading } from "@backout/provenance/internal";

/**
 * A **step** is the top of a tree, as far as the reader sees one rule in it: an edge, and those of the hidden tuples that
 * it passes through. The subtrees that are cut off leave **holes**. There are about as many steps as edges, however many
 * trees there are, so the engine puts each into words once and workers can do the rest.
 */
export interface Orchard extends Grove, Pick<DerivationGraph, "edgeRule" | "nodeRelation"> {
  /** By rule, whether the front end made it, and by relation, whether it is hidden. */
  readonly isMade: Uint8Array;
  readonly isHidden: Uint8Array;
}

/** A step's edges from the top down, with `~node` for an input. Several are joined by commas. */
export type StepKey = number | string;

/** Stands in a step for the subtree with this number. */
export interface Hole extends ProofTree {
  readonly hole: number;
}

/** Adds the subtrees in the step's holes to `subtrees`. */
export function cutStep(orchard: Orchard, tree: Reading, subtrees: Reading[]): StepKey {
  let key: StepKey = tree.edge < 0 ? ~tree.node : tree.edge;
  for (const premise of tree.premises) {
    if (premise.negated) continue;
    if (passesThrough(orchard, tree.edge, premise.node)) key = `${key},${cutStep(orchard, premise, subtrees)}`;
    else subtrees.push(premise);
  }
  return key;
}

/** The step as a tree without its negated premises. `head` is its top node. */
export function stepOf(orchard: Orchard, head: NodeId, key: StepKey): { tree: ProofTree; holes: Hole[] } {
  const edges = `${key}`.split(",").map(Number).reverse();
  const holes: Hole[] = [];
  const grow = (node: NodeId): ProofTree => {
    const edge = Math.max(-1, edges.pop() as number);
    const premises: ProofTree[] = [];
    for (let at = orchard.premiseStart[edge]; edge >= 0 && at < orchard.premiseStart[edge + 1]; at++) {
      const below = orchard.premises[at] >> 1;
      if (orchard.premises[at] % 2 === 1) continue;
      if (passesThrough(orchard, edge, below)) premises.push(grow(below));
      else
        premises.push(
          holes[holes.push({ node: below, edge: -1, negated: false, premises: [], hole: holes.length }) - 1],
        );
    }
    return { node, edge, negated: false, premises };
  };
  return { tree: grow(head), holes };
}

function passesThrough({ edgeRule, nodeRelation, isMade, isHidden }: Orchard, edge: number, premise: NodeId): boolean {
  const [rule, relation] = [edgeRule[edge], nodeRelation[premise]];
  return rule >= 0 && relation >= 0 && isMade[rule] === 1 && isHidden[relation] === 1;
}
