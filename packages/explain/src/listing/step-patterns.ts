import type { DerivationGraph, Side } from "@backout/protocol";
import { type Batch, type Hole, type StepGraph, type StepKey, stepOf } from "@backout/provenance/listing";
import type { ProofGraph } from "../derivations.js";
import type { Explanation, ExplanationNode } from "../explanation.js";
import { type Claim, type OnSteps, Prover, type Reach } from "../prover.js";
import type { Scene } from "../scene.js";
import { Table } from "../table.js";
import { type Pattern, patternOf, type WordedBatch } from "./unfold.js";

interface Step {
  /** The pattern of its top. */
  readonly top: number;
  readonly holes: readonly Hole[];
}

/** Makes the patterns of steps: their values and texts, which only the engine can find. Each is made when a batch first shows it. */
export class StepPatterns {
  readonly patterns: Pattern[] = [];
  /** The patterns in the order in which they were made. One is made again if its tuple is proved only later. */
  readonly made: number[] = [];
  private readonly prover: Prover;
  private readonly steps = new Map<StepKey, Step>();
  private readonly claims = new Map<number, { readonly claim: Claim; readonly closed?: ExplanationNode }>();
  private readonly shownHoles = new Set<Hole>();
  private provedLate: number[] = [];

  constructor(
    private readonly scene: Scene,
    readonly graph: DerivationGraph & StepGraph,
    proofs: ProofGraph,
    private readonly side: Side,
    private readonly reach: Reach,
    private readonly onSteps: OnSteps,
  ) {
    const table = new Table();
    this.prover = new Prover(scene, table, { ...reach, depth: Number.POSITIVE_INFINITY }, proofs, {
      claimed: (claim) => {
        this.claims.set(claim.index, { claim, closed: claim.below ? undefined : { ...table.nodes[claim.index] } });
        if (claim.tree && "hole" in claim.tree) this.shownHoles.add(claim.tree as Hole);
      },
      proved: ({ index }) => {
        if (index < this.patterns.length) this.provedLate.push(index);
      },
    });
  }

  /** The patterns' rules. More are added at the end. */
  get rules(): Explanation["rules"] {
    return this.prover.table.rules;
  }

  async word(batch: Batch): Promise<WordedBatch> {
    const { keys, subproofs, roots } = batch;
    const steps = keys.map((key) => this.steps.get(key));
    // Making a side current is costly, and is not needed for steps that the depth or a long list of members hides.
    if (steps.includes(undefined) && !(await this.walk(batch, steps, false))) {
      await this.scene.sides.visit(this.side, () => this.walk(batch, steps, true));
      await this.prover.proveAll(this.onSteps);
      this.makePatterns();
    }
    return { subproofs, roots, tops: Int32Array.from(steps, (step) => step?.top ?? -1) };
  }

  /** Fills in `steps` for the subproofs that are shown. Without `proves`, it gives `false` at the first step that has no words yet. */
  private async walk(batch: Batch, steps: (Step | undefined)[], proves: boolean): Promise<boolean> {
    const { keys, heads, subproofs, roots } = batch;
    const isMet = new Uint8Array(subproofs.length);
    let level = Array.from(roots);
    for (let depth = 0; depth <= this.reach.depth && level.length > 0; depth++) {
      const known = this.steps.size;
      for (const subproof of level) {
        const at = subproofs[subproof];
        if (steps[at] === undefined && !proves) return false;
        steps[at] ??= this.request(keys[at], heads[at]);
      }
      if (this.steps.size > known) await this.prover.proveWaiting(this.side, this.onSteps);
      const next: number[] = [];
      for (const subproof of level) {
        for (const hole of (steps[subproofs[subproof]] as Step).holes) {
          const below = subproofs[subproof + 1 + hole.hole];
          if (isMet[below] === 1 || !this.shownHoles.has(hole)) continue;
          isMet[below] = 1;
          next.push(below);
        }
      }
      level = next;
    }
    return true;
  }

  private request(key: StepKey, head: number): Step {
    const { nodeRelation, nodeRow } = this.graph;
    const { tree, holes } = stepOf(this.graph, head, key);
    const top = this.prover.request({ relation: nodeRelation[head], row: nodeRow[head] }, this.side, 0, tree);
    this.steps.set(key, { top, holes });
    return { top, holes };
  }

  private makePatterns(): void {
    const { nodes } = this.prover.table;
    const indexes = this.provedLate;
    this.provedLate = [];
    for (let index = this.patterns.length; index < nodes.length; index++) indexes.push(index);
    for (const index of indexes) {
      const { claim, closed } = this.claims.get(index) ?? {};
      const tree = claim?.tree;
      const tuple = tree === undefined ? claim && "lowest" : "hole" in tree ? { hole: (tree as Hole).hole } : "chosen";
      this.patterns[index] = patternOf({
        node: nodes[index],
        tuple,
        closed,
        below: claim?.below?.map((it) => it.index),
      });
      this.made.push(index);
    }
  }
}
