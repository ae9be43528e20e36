import type { Literal, Rule } from "@backout/datalog/model";
import { matchedBody } from "@backout/evaluator/rules";
import { formatRow } from "@backout/facts/values";
import { opposite, type Side, type TupleRef } from "@backout/protocol";
import type { ProofTree } from "@backout/provenance";
import { type Derivation, Derivations, isSameTuple, type ProofGraph } from "./derivations.js";
import { Edits } from "./edits.js";
import { type Detail, Literals, type NodeOf } from "./literals.js";
import { Rivals } from "./rivals.js";
import type { Scene } from "./scene.js";
import type { Table } from "./table.js";

/** A tuple's node, with what it takes to prove it. */
export interface Claim {
  readonly index: number;
  readonly tuple: TupleRef;
  readonly side: Side;
  readonly tree: ProofTree | undefined;
  /** The fewest rules between a root and it, on a path that asks for its proof. */
  depth: number;
  /** The claims that its proof asks for, once it has one. */
  below: readonly Claim[] | undefined;
}

/** Is told, now and then, how many nodes there are. */
export type OnSteps = (count: number) => void;

/** Is told of each claim when it has been made, and again when it has been proved later. */
export interface ClaimObserver {
  claimed(claim: Claim): void;
  proved(claim: Claim): void;
}

export interface Reach extends Detail {
  readonly depth: number;
  /** Leaves out the other version of an edited rule. */
  readonly skipsEdits?: boolean;
}

const NO_CHILDREN: readonly number[] = [];
/** What one node counts as, in the engine's rows of work. */
const NODE_TICKS = 20;

/**
 * Proves tuples into a table, each on a side where it holds. What differs between the sides is followed down to the
 * changes; below a negation or an aggregate that goes on on the other side. Work waits until its side is current.
 */
export class Prover {
  readonly literals: Literals;
  readonly rivals: Rivals;
  private readonly derivations: Derivations;
  private readonly edits: Edits | undefined;
  private readonly claims: Record<Side, (Map<number, Claim> | undefined)[]> = { before: [], after: [] };
  private readonly claimsOfTrees = new Map<ProofTree, Claim>();
  private readonly waiting: Record<Side, Claim[]> = { before: [], after: [] };
  private readonly bodies = new Map<Rule, readonly Literal[]>();

  constructor(
    readonly scene: Scene,
    readonly table: Table,
    private readonly reach: Reach,
    proofs?: ProofGraph,
    private readonly observer?: ClaimObserver,
  ) {
    this.literals = new Literals(scene, table, reach);
    this.rivals = new Rivals(scene, table, this.literals);
    this.derivations = new Derivations(scene, proofs);
    this.edits = reach.skipsEdits ? undefined : new Edits(scene, table, this.literals);
  }

  /** The node of a tuple, which `finish` proves. At depth 0 it does so even if the update did not touch the tuple. */
  request(tuple: TupleRef, side: Side, depth = 0, tree?: ProofTree): number {
    const claim = this.claim(tuple, side, tree);
    if (depth === 0 || this.isOfInterest(claim)) this.open(claim, depth);
    return claim.index;
  }

  /** `proveAll`, after which what has no proof is marked as folded. */
  async finish(onSteps: OnSteps): Promise<void> {
    await this.proveAll(onSteps);
    for (const claims of [this.claimsOfTrees, ...this.claims.before, ...this.claims.after]) {
      for (const { index, depth, below } of claims?.values() ?? []) {
        if (below === undefined) this.table.nodes[index].folded = Number.isFinite(depth) ? "depth" : "untouched";
      }
    }
  }

  async proveAll(onSteps: OnSteps): Promise<void> {
    for (let side: Side = "after"; this.waiting.before.length + this.waiting.after.length > 0; side = opposite(side)) {
      if (this.waiting[side].length > 0) await this.scene.sides.visit(side, () => this.proveWaiting(side, onSteps));
    }
  }

  /** While that side is current. */
  async proveWaiting(side: Side, onSteps: OnSteps): Promise<void> {
    const { watch } = this.scene.subject.engine;
    const queue = this.waiting[side];
    for (const claim of queue) {
      claim.below ??= this.prove(claim);
      this.observer?.proved(claim);
      for (const premise of claim.below) this.open(premise, claim.depth + 1);
      watch.tick(NODE_TICKS);
      if (!watch.isPauseDue) continue;
      onSteps(this.table.nodes.length);
      await watch.pause();
    }
    queue.length = 0;
  }

  private claim(tuple: TupleRef, side: Side, tree: ProofTree | undefined): Claim {
    const { scene } = this;
    const byRow = this.claims[side][tuple.relation] ?? new Map<number, Claim>();
    this.claims[side][tuple.relation] = byRow;
    const known = tree ? this.claimsOfTrees.get(tree) : byRow.get(tuple.row);
    if (known) return known;
    const visible = scene.twinIn(scene.visibleRelation(tuple.relation), tuple);
    const isHole = tree !== undefined && "hole" in tree;
    const text = isHole ? "" : formatRow(scene.subject.engine, visible);
    const index = this.table.add({ kind: "tuple", text, ...scene.truthOf(visible), children: NO_CHILDREN });
    const claim: Claim = { index, tuple, side, tree, depth: Number.POSITIVE_INFINITY, below: undefined };
    if (tree) this.claimsOfTrees.set(tree, claim);
    else byRow.set(tuple.row, claim);

    const node = this.table.nodes[index];
    if (!node[side]) node.note = "derived, and subsumed later";
    const { factsIn } = scene.subject.engine.program.relations[visible.relation];
    const fact =
      factsIn === undefined || (tree && factsIn !== tuple.relation) ? undefined : scene.twinIn(factsIn, tuple);
    // Another step proves a hole. A fact of an ordered stratum is no leaf yet, since it may have lost to a rival.
    if (isHole) claim.below = [];
    else if (fact && scene.holds(fact, side) && scene.orderingOf(tuple.relation) === undefined) {
      this.markFact(claim, fact);
      claim.below = [];
    } else if (scene.subject.engine.isProgramFact(tuple)) {
      // Such a fact has no premises and is the same on both sides, so it need not wait for its own.
      claim.below = this.prove(claim);
    }
    this.observer?.claimed(claim);
    return claim;
  }

  private markFact({ index }: Claim, fact: TupleRef): void {
    const change = this.scene.changeAt(fact);
    const position = this.scene.subject.positions?.get(change ?? -1);
    Object.assign(
      this.table.nodes[index],
      { isFact: true },
      change === undefined ? {} : { change },
      position && { position },
    );
  }

  private isOfInterest({ index }: Claim): boolean {
    const { before, after } = this.table.nodes[index];
    return this.reach.showsUntouched || !(before && after);
  }

  private open(claim: Claim, depth: number): void {
    // With no limit every depth is as good as any other, and a claim is queued once.
    const counted = this.reach.depth === Number.POSITIVE_INFINITY ? 0 : depth;
    if (counted >= claim.depth || claim.below?.length === 0) return;
    claim.depth = counted;
    if (counted < this.reach.depth) this.waiting[claim.side].push(claim);
  }

  private prove(claim: Claim): Claim[] {
    const { scene, table } = this;
    const { tuple, side, index } = claim;
    const node = table.nodes[index];
    const met: Claim[] = [];
    const { source, derivation } = this.throughHidden(claim);
    const nodeOf: NodeOf = (premise, where) => {
      const subtrees = where === side && derivation ? derivation.subtrees : [];
      const at = subtrees.findIndex((it) => isSameTuple(it.tuple, premise));
      met.push(this.claim(premise, where, at < 0 ? undefined : subtrees.splice(at, 1)[0].tree));
      return met[met.length - 1].index;
    };
    if (derivation === undefined) this.markFact(claim, source);
    else this.applyRule(claim, derivation, nodeOf);
    if (scene.subject.guard !== undefined) this.addTiedChange(claim, derivation);
    const harmless = derivation && this.addEdit(claim, derivation, nodeOf);

    const isDisplaced =
      scene.orderingOf(tuple.relation) !== undefined &&
      node.change === undefined &&
      !node.children.some((child) => child !== harmless && table.isChanged(child) && table.nodes[child][side]);
    if (isDisplaced && table.isChanged(index) && node[side]) {
      const pattern = { relation: scene.visibleRelation(tuple.relation), values: scene.valuesOf(tuple) };
      node.children = [...node.children, this.rivals.of(pattern, opposite(side), nodeOf)];
    }
    // In an ordered stratum it also matters when a tuple was derived, which a premise that is in both states may change.
    const stratum = isDisplaced ? scene.stratumOf(tuple.relation) : undefined;
    return met.filter((premise) => this.isOfInterest(premise) || scene.stratumOf(premise.tuple.relation) === stratum);
  }

  /** If no premise explains why the tuple changed, adds the change that its rule is tied to, such as that of a declaration. */
  private addTiedChange({ index, tuple, side }: Claim, derivation: Derivation | undefined): void {
    const { scene, table } = this;
    const node = table.nodes[index];
    if (!table.isChanged(index) || node.change !== undefined || node.children.some((it) => table.isChanged(it))) return;
    const applied = derivation && scene.subject.engine.program.rules[derivation.rule];
    for (const rule of [applied, scene.copyingRule(scene.visibleRelation(tuple.relation), side)]) {
      const guards = rule?.body.flatMap((literal) => scene.guardTuple(literal) ?? []) ?? [];
      const guard = guards.find((it) => scene.changeAt(it) !== undefined);
      if (rule === undefined || guard === undefined) continue;
      node.children = [...node.children, this.literals.guard(rule, guard)];
      node.isFact = undefined;
      return;
    }
  }

  /** Puts the other version of an edited rule below the one that is applied. Gives the node of that one, if the edit is no cause. */
  private addEdit({ index, tuple, side }: Claim, derivation: Derivation, nodeOf: NodeOf): number | undefined {
    const { scene, table } = this;
    const rule = scene.subject.engine.program.rules[derivation.rule];
    const contrast = this.edits?.contrast({ ...derivation, rule, tuple, side, nodeOf });
    if (contrast === undefined) return undefined;
    const [node, change] = [table.nodes[index], scene.changeAt(contrast.guard)];
    const known = node.children.find((it) => table.nodes[it].kind === "rule" && table.nodes[it].change === change);
    const version = known ?? this.literals.guard(rule, contrast.guard);
    if (known === undefined) [node.children, node.isFact] = [[...node.children, version], undefined];
    table.nodes[version].children = contrast.others;
    return contrast.isHarmless ? version : undefined;
  }

  /** Passes over the rules that the front end has made to copy a tuple from a hidden relation, which the source does not have. */
  private throughHidden({ tuple, tree }: Claim): { source: TupleRef; derivation: Derivation | undefined } {
    const { scene } = this;
    const { rules, relations } = scene.subject.engine.program;
    for (let source = tuple, derivation = this.derivations.of(tuple, tree); ; ) {
      const head = source;
      const inner =
        derivation && rules[derivation.rule].text === ""
          ? derivation.premises.find(
              (it) => relations[it.relation].hidden && isSameTuple(it, scene.twinIn(it.relation, head)),
            )
          : undefined;
      if (inner === undefined) return { source, derivation };
      source = inner;
      derivation = this.derivations.of(inner, derivation?.subtrees.find((it) => isSameTuple(it.tuple, inner))?.tree);
    }
  }

  private applyRule({ index, tuple, side }: Claim, { rule: id, values, premises }: Derivation, nodeOf: NodeOf): void {
    const { scene, table } = this;
    const { rules, relations } = scene.subject.engine.program;
    const [rule, node] = [rules[id], table.nodes[index]];
    const body = this.bodies.get(rule) ?? matchedBody(rule);
    this.bodies.set(rule, body);
    node.children =
      relations[rule.head.relation].classes === undefined
        ? this.literals.matched({ rule, values, side, nodeOf }, body, premises)
        : premises.map((link) => nodeOf(link, side));
    if (rule.text !== "") node.rule = table.rule(rule);
    else {
      const { name, position } = relations[scene.visibleRelation(tuple.relation)];
      node.rule = table.rule({ text: `.decl ${name} eqrel`, position });
      node.note ??= new Set(scene.valuesOf(tuple)).size === 1 ? "by reflexivity" : "by symmetry and transitivity";
    }
    if (node.children.length === 0) node.isFact = true;
  }
}
