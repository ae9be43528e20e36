import type { RelationId, RuleId } from "@backout/datalog/model";
import { isFact } from "@backout/evaluator/rules";
import type { DerivationGraph, TupleRef } from "@backout/protocol";
import type { Instance, ProofTree } from "@backout/provenance";
import { State, type StateBits } from "@backout/store";
import { linksBetween } from "./links.js";
import { argumentValue, unify } from "./matches.js";
import type { Scene } from "./scene.js";

/** The last step of a proof, and the proofs that it has chosen for its premises. Any other premise takes a lowest one. */
export interface Derivation extends Instance {
  readonly subtrees: { readonly tuple: TupleRef; readonly tree: ProofTree }[];
}

/** The derivation graph that trees were listed from. It leaves out the tuples of `against`. */
export interface ProofGraph {
  readonly graph: DerivationGraph;
  readonly against: StateBits;
}

export function isSameTuple(a: TupleRef, b: TupleRef): boolean {
  return a.relation === b.relation && a.row === b.row;
}

/** Finds the rule instances behind tuples of the current state. */
export class Derivations {
  private readonly plainFacts = new Map<RelationId, Map<number, RuleId>>();
  /** Per node of the graph, its instances that no edge has been matched with. */
  private readonly unmatched = new Map<number, Instance[]>();
  private readonly instanceOfEdge = new Map<number, Instance | undefined>();

  constructor(
    private readonly scene: Scene,
    private readonly proofs?: ProofGraph,
  ) {}

  /** The derivation that `tree` has at its root, or else a lowest one. Undefined for a fact of the input. */
  of(tuple: TupleRef, tree?: ProofTree): Derivation | undefined {
    const { scene } = this;
    const { classes } = scene.subject.engine.program.relations[tuple.relation];
    if (classes !== undefined) {
      const premises = linksBetween(scene.subject, classes, scene.valuesOf(tuple));
      return { rule: scene.rulesFor(tuple.relation)[0], values: [], premises, subtrees: [] };
    }
    const chosen = tree && this.proofs && this.inTree(tuple, tree, this.proofs);
    if (chosen) return chosen;
    const { lowest, provenance } = scene.subject;
    const instance = (lowest ? lowest.instanceOf(tuple) : provenance.lowestInstance(tuple)) ?? this.programFact(tuple);
    return instance && { ...instance, subtrees: [] };
  }

  private inTree(tuple: TupleRef, tree: ProofTree, { graph, against }: ProofGraph): Derivation | undefined {
    if (tree.edge < 0 || graph.edgeRule[tree.edge] < 0) return undefined;
    const subtrees = tree.premises
      .filter(({ negated }) => !negated)
      .map((it) => ({ tuple: { relation: graph.nodeRelation[it.node], row: graph.nodeRow[it.node] }, tree: it }));
    if (!this.instanceOfEdge.has(tree.edge)) {
      const instances = this.unmatched.get(tree.node) ?? [...this.scene.subject.provenance.instances(tuple)];
      this.unmatched.set(tree.node, instances);
      const premises = subtrees.map((it) => it.tuple);
      this.instanceOfEdge.set(tree.edge, this.takeInstance(instances, graph.edgeRule[tree.edge], premises, against));
    }
    const instance = this.instanceOfEdge.get(tree.edge);
    return instance && { ...instance, subtrees };
  }

  /**
   * An edge has no values, and only the premises that `against` lacks, with the members of aggregates among them. Its
   * instance is the one that accounts for most of them and needs no other.
   */
  private takeInstance(
    instances: Instance[],
    rule: RuleId,
    premises: readonly TupleRef[],
    against: StateBits,
  ): Instance | undefined {
    const { relations } = this.scene.subject.engine.store;
    let [best, fewestLeft] = [-1, Number.POSITIVE_INFINITY];
    for (let at = 0; at < instances.length && fewestLeft > 0; at++) {
      if (instances[at].rule !== rule) continue;
      const left = [...premises];
      const fits = instances[at].premises.every((premise) => {
        if ((relations[premise.relation].state[premise.row] & against) !== 0) return true;
        const place = left.findIndex((other) => isSameTuple(other, premise));
        return place >= 0 && left.splice(place, 1).length > 0;
      });
      if (fits && left.length < fewestLeft) [best, fewestLeft] = [at, left.length];
    }
    return best < 0 ? undefined : instances.splice(best, 1)[0];
  }

  private programFact(tuple: TupleRef): Instance | undefined {
    const { scene } = this;
    const { engine } = scene.subject;
    const plain = this.plainFactsOf(tuple.relation).get(tuple.row);
    if (plain !== undefined) return { rule: plain, values: [], premises: [] };
    for (const id of scene.rulesFor(tuple.relation)) {
      const rule = engine.program.rules[id];
      if (rule.body.length === 0 || !isFact(rule)) continue;
      const given = unify(engine.store, rule.head.terms, scene.valuesOf(tuple));
      const match = given && scene.matches.first(rule.body, given, State.current, rule.position);
      if (match) return { rule: id, ...match };
    }
    return undefined;
  }

  /** By row, the rules with no body. A program may have very many. */
  private plainFactsOf(relation: RelationId): Map<number, RuleId> {
    const { program, store } = this.scene.subject.engine;
    let facts = this.plainFacts.get(relation);
    if (facts === undefined) {
      facts = new Map();
      for (const id of this.scene.rulesFor(relation).toReversed()) {
        const { head, body } = program.rules[id];
        if (body.length > 0) continue;
        facts.set(store.relations[relation].find(head.terms.map((term) => argumentValue(store, term, []) ?? 0)), id);
      }
      this.plainFacts.set(relation, facts);
    }
    return facts;
  }
}
