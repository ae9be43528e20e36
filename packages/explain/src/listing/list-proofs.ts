import { type Pool, withWatchdog } from "@backout/pool";
import type { DerivationGraph, Side, TupleRef } from "@backout/protocol";
import { listBatches } from "@backout/provenance/listing";
import { sharedBytes } from "@backout/store/memory";
import type { ProofGraph } from "../derivations.js";
import type { Explanation, ExplanationNode, ProofOptions } from "../explanation.js";
import { type OnSteps, Prover, type Reach } from "../prover.js";
import type { Scene } from "../scene.js";
import { Table } from "../table.js";
import { PatternLog } from "./pattern-log.js";
import { newCounter, type Printed, type Printing, print } from "./print.js";
import type { PrintTask } from "./proof-worker.js";
import { inLeastShape } from "./shape.js";
import { StepPatterns } from "./step-patterns.js";
import { unfold, type WordedBatch, withUsedRules } from "./unfold.js";

const SCRIPT = new URL("./proof-worker.js", import.meta.url);

/** The proofs of one tuple, which are the trees of node 0. */
export interface Listing {
  readonly scene: Scene;
  readonly tuple: TupleRef;
  readonly side: Side;
  readonly proofs: ProofGraph;
  readonly reach: Reach;
  readonly options: Pick<ProofOptions, "onProofs" | "printer"> & { readonly limit: number };
  readonly pool: Pool;
  readonly onSteps: OnSteps;
}

let listings = 0;

/** Puts the batches that provenance lists into words, and hands them to the caller or to a printer. */
export function listProofs(listing: Listing): Promise<Explanation> {
  const { watch } = listing.scene.subject.engine;
  return withWatchdog(
    () => watch.check(),
    ({ stop }) => new Lister(listing, stop).run(),
  );
}

class Lister {
  private readonly id = listings++;
  private readonly steps: StepPatterns;
  private readonly log = new PatternLog();
  private readonly counter = newCounter();
  /** The batches that workers print, in order, each with the number of rules that there were by then. */
  private readonly printing: { printed: Promise<Printed>; rules: number }[] = [];
  private readonly spareBuffers: Uint8Array[] = [];
  /** The first in a worker, which the later ones follow from. */
  private failure: unknown;
  private batches = 0;
  private proofs = 0;
  /** What has not been handed out. */
  private roots: number[] = [];
  private nodes: ExplanationNode[] = [];

  constructor(
    private readonly listing: Listing,
    private readonly stop: Int32Array,
  ) {
    const { scene, proofs, side, reach, onSteps } = listing;
    const graph = { ...proofs.graph, isInlined: hiddenPremises(scene, proofs.graph) };
    this.steps = new StepPatterns(scene, graph, proofs, side, reach, onSteps);
  }

  async run(): Promise<Explanation> {
    const { scene, pool, options } = this.listing;
    const { watch } = scene.subject.engine;
    for await (const batch of listBatches(this.steps.graph, {
      pool,
      limit: options.limit,
      check: () => watch.check(),
    })) {
      const printing = this.placeFor(batch.roots.length);
      const isLast = !batch.hasMore || this.proofs === options.limit;
      const worded = await this.steps.word(batch);
      const isWanted = await (printing && batch.ahead > 0
        ? this.printOnWorker(worded, printing, isLast ? 0 : batch.ahead)
        : this.handOut(worded, printing, isLast));
      if (isLast || !isWanted) return this.held(batch.hasMore || !isWanted);
      await watch.pause();
    }
    return this.onlyLowest();
  }

  /** Counts a batch of so many proofs. */
  private placeFor(proofs: number): Printing | undefined {
    const { printer } = this.listing.options;
    const place = { batchesBefore: this.batches++, proofsBefore: this.proofs, counter: this.counter };
    this.proofs += proofs;
    if (printer === undefined) return undefined;
    const buffer = this.spareBuffers.pop() ?? sharedBytes(0);
    return { ...place, module: printer.module.href, settings: printer.settings, buffer };
  }

  /** Writes the earlier batches, all but the last `ahead`, and tells whether more is wanted. */
  private async printOnWorker(batch: WordedBatch, printing: Printing, ahead: number): Promise<boolean> {
    const { steps, stop, listing } = this;
    const [log, rules] = [this.log.of(steps), steps.rules.length];
    const task: PrintTask = { listing: this.id, batch, depth: listing.reach.depth, log, rules, printing, stop };
    const printed = listing.pool.run<Printed>(SCRIPT, task, { job: "prints proofs" });
    printed.catch((error: unknown) => {
      this.failure ??= error;
      // The later batches may be waiting for this one's numbers.
      Atomics.store(stop, 0, 1);
    });
    this.printing.push({ printed, rules });
    for (const { printed, rules } of this.printing.splice(0, this.printing.length - ahead))
      if (!(await this.write(await printed.catch(() => Promise.reject(this.failure)), steps.rules.slice(0, rules))))
        return false;
    return true;
  }

  /** Tells whether more is wanted. */
  private async handOut(batch: WordedBatch, printing: Printing | undefined, isLast: boolean): Promise<boolean> {
    const { reach, options } = this.listing;
    for (const root of unfold(batch, this.steps.patterns, reach.depth, this.nodes)) this.roots.push(root);
    if (printing) return this.printHere(this.held(true, isLast), printing);
    return isLast || options.onProofs === undefined || options.onProofs(this.held(true, false));
  }

  /** Gives up what has been gathered. */
  private held(hasMore: boolean, isLast = true): Explanation {
    const { roots, nodes } = this;
    [this.roots, this.nodes] = [[], []];
    const given = this.listing.options.printer ? nodes : nodes.map(inLeastShape);
    const explanation = { roots, hasMore, nodes: given, rules: this.steps.rules.slice() };
    return isLast && roots.length === this.proofs ? withUsedRules(explanation) : explanation;
  }

  private async printHere(batch: Explanation, printing: Printing): Promise<boolean> {
    return this.write(await print(batch, printing, this.stop), batch.rules);
  }

  private async write({ buffer, length, summary }: Printed, rules: Explanation["rules"]): Promise<boolean> {
    const wish = await this.listing.options.printer?.write(buffer.subarray(0, length), summary as never, rules);
    this.spareBuffers.push(buffer);
    return wish !== false;
  }

  /** The graph has only tuples that hold, so it lacks the proofs that pass through one that was subsumed later. */
  private async onlyLowest(): Promise<Explanation> {
    const { scene, tuple, side, reach, onSteps } = this.listing;
    const prover = new Prover(scene, new Table(), reach);
    const roots = [prover.request(tuple, side)];
    await prover.finish(onSteps);
    const [proof, printing] = [prover.table.finish(roots, false), this.placeFor(1)];
    if (printing === undefined) return proof;
    await this.printHere(proof, printing);
    return this.held(false);
  }
}

/** The premises by which a rule that the front end has made reads a hidden relation. A reader sees no step there. */
function hiddenPremises({ subject }: Scene, graph: DerivationGraph): Uint8Array {
  const { rules, relations } = subject.engine.program;
  const { edgeRule, premiseStart, premises, nodeRelation } = graph;
  const isHidden = new Uint8Array(premises.length);
  for (let edge = 0; edge < edgeRule.length; edge++) {
    if (edgeRule[edge] < 0 || rules[edgeRule[edge]].text !== "") continue;
    for (let at = premiseStart[edge]; at < premiseStart[edge + 1]; at++)
      isHidden[at] = Number(relations[nodeRelation[premises[at] >> 1]]?.hidden === true);
  }
  return isHidden;
}
