import { type Lookout, type Pool, withLookout } from "@backout/pool/internal";
import type { DerivationGraph, Side, TupleRef } from "@backout/protocol";
import { groveOf, Odometer, type PackedPart, packPart } from "@backout/provenance/internal";
import { sharedBytes } from "@backout/store";
import { sharedInts } from "@backout/store/internal";
import type { Forest } from "../derivations.js";
import type { Explanation, ExplanationNode, ProofOptions } from "../explanation.js";
import { type OnSteps, Prover, type Reach } from "../prover.js";
import type { Scene } from "../scene.js";
import { Table } from "../table.js";
import { type Listed, listBatch, type Order } from "./batch.js";
import { Crew } from "./crew.js";
import { newCounter, type Printed, type Printing, print } from "./print.js";
import { inLeastShape } from "./shape.js";
import { StepBook } from "./step-book.js";
import type { Orchard } from "./steps.js";
import { unfold, type WordedBatch, withUsedRules } from "./unfold.js";

/** Parts are split while there are fewer. The order of the proofs depends on this, so it cannot follow the workers. */
const PARTS = 64;
/** These take about as long as workers take to start. */
const BATCHES_HERE = 4;
/** As do fewer batches of large proofs, whose subproofs take so many numbers. */
const MOST_SIZE_HERE = 150_000;
/** How many batches are being listed ahead, and as many being printed. It bounds the memory. */
const AHEAD_PER_WORKER = 2;

/** The proofs of one tuple, which are the trees of node 0. */
export interface Listing {
  readonly scene: Scene;
  readonly tuple: TupleRef;
  readonly side: Side;
  readonly forest: Forest;
  readonly reach: Reach;
  readonly options: Pick<ProofOptions, "onProofs" | "printer"> & { readonly limit: number };
  readonly pool: Pool;
  readonly onSteps: OnSteps;
}

/**
 * The trees are kept as a queue of disjoint parts. The first part gives a batch, and what is left of it goes to the end,
 * as two parts while the queue is short. None of that depends on who does the work, so workers list the next parts
 * ahead, and print the last batches, while the order stays the same.
 */
export function listProofs(listing: Listing): Promise<Explanation> {
  const { watch } = listing.scene.subject.engine;
  return withLookout(
    () => watch.check(),
    (lookout) => new Lister(listing, lookout).run(),
  );
}

class Lister {
  private readonly orchard: Orchard;
  private readonly odometer: Odometer;
  private readonly book: StepBook;
  private readonly counter = newCounter();
  /** The queue: first the parts that workers have, and then the others. */
  private readonly started: Promise<Listed>[] = [];
  private readonly waiting: Order[] = [];
  private readonly printing: { printed: Promise<Printed>; batch: WordedBatch; rules: number }[] = [];
  /** Shared memory that batches are done with. */
  private readonly spareSheets: Int32Array[] = [];
  private readonly sparePaper: Uint8Array[] = [];
  private crew: Crew | undefined;
  private ahead = 0;
  private batches = 0;
  private proofs = 0;
  /** What has not been handed out. */
  private roots: number[] = [];
  private nodes: ExplanationNode[] = [];

  constructor(
    private readonly listing: Listing,
    private readonly lookout: Lookout,
  ) {
    const { scene, forest, side, reach, onSteps } = listing;
    this.orchard = orchardOf(scene, forest.graph);
    this.odometer = new Odometer(this.orchard);
    this.odometer.check = () => scene.subject.engine.watch.check();
    this.book = new StepBook(scene, this.orchard, forest, side, reach, onSteps);
  }

  async run(): Promise<Explanation> {
    const { scene, options } = this.listing;
    const { watch } = scene.subject.engine;
    const first = this.odometer.first(0);
    if (first === undefined) return this.onlyLowest();
    this.enqueue(packPart(this.odometer, first));
    for (let size = 0; ; ) {
      watch.check();
      const { batch, rest } = await this.nextListed();
      const roots = batch.roots.subarray(0, options.limit - this.proofs);
      const printing = this.placeFor(roots.length);
      for (const part of rest) this.enqueue(part);
      const hasMore = roots.length < batch.roots.length || this.parts > 0;
      const isLast = !hasMore || this.proofs === options.limit;
      size += batch.subproofs.length;
      if (!isLast && size > MOST_SIZE_HERE) this.hire();
      if (!isLast) this.startAhead();
      const isWanted = await this.handOut(await this.book.word({ ...batch, roots }), printing, isLast);
      if (isLast || !isWanted) return this.held(hasMore || !isWanted);
      await watch.pause();
      if (this.batches >= BATCHES_HERE) this.hire();
    }
  }

  private get parts(): number {
    return this.started.length + this.waiting.length;
  }

  private enqueue(part: PackedPart): void {
    this.waiting.push({ part, most: this.listing.options.limit - this.proofs, splits: this.parts < PARTS });
  }

  private hire(): void {
    if (this.crew) return;
    const { pool } = this.listing;
    this.ahead = AHEAD_PER_WORKER * pool.start();
    if (this.ahead > 0) this.crew = new Crew(pool, this.orchard, this.lookout.stop);
    this.startAhead();
  }

  private startAhead(): void {
    while (this.crew && this.started.length < this.ahead && this.waiting.length > 0)
      this.started.push(this.crew.list(this.waiting.shift() as Order, this.sheet()));
  }

  private async nextListed(): Promise<Listed> {
    return this.started.shift() ?? listBatch(this.orchard, this.odometer, this.waiting.shift() as Order, this.sheet());
  }

  private sheet(): Int32Array {
    return this.spareSheets.pop() ?? sharedInts(0);
  }

  private release({ subproofs: { buffer } }: WordedBatch): void {
    this.spareSheets.push(new Int32Array(buffer, 0, buffer.byteLength / 4));
  }

  /** Counts a batch of so many proofs. */
  private placeFor(proofs: number): Printing | undefined {
    const { printer } = this.listing.options;
    const place = { batchesBefore: this.batches++, proofsBefore: this.proofs, counter: this.counter };
    this.proofs += proofs;
    return (
      printer && {
        ...place,
        module: printer.module.href,
        settings: printer.settings,
        paper: this.sparePaper.pop() ?? sharedBytes(0),
      }
    );
  }

  /** Tells whether more is wanted. */
  private async handOut(batch: WordedBatch, printing: Printing | undefined, isLast: boolean): Promise<boolean> {
    const { book, crew } = this;
    const { reach, options } = this.listing;
    if (printing && crew) {
      this.printing.push({ printed: crew.print(batch, reach.depth, book, printing), batch, rules: book.rules.length });
      while (this.printing.length > (isLast ? 0 : this.ahead)) {
        const [{ printed, batch, rules }] = this.printing.splice(0, 1);
        if (!(await this.write(await printed, book.rules.slice(0, rules)))) return false;
        this.release(batch);
      }
      return true;
    }
    for (const root of unfold(batch, book.patterns, reach.depth, this.nodes)) this.roots.push(root);
    this.release(batch);
    if (printing) return this.printHere(this.held(true, isLast), printing);
    return isLast || options.onProofs === undefined || options.onProofs(this.held(true, false));
  }

  /** Gives up what has been gathered. */
  private held(hasMore: boolean, isLast = true): Explanation {
    const { roots, nodes } = this;
    [this.roots, this.nodes] = [[], []];
    const given = this.listing.options.printer ? nodes : nodes.map(inLeastShape);
    const explanation = { roots, hasMore, nodes: given, rules: this.book.rules.slice() };
    return isLast && roots.length === this.proofs ? withUsedRules(explanation) : explanation;
  }

  private async printHere(batch: Explanation, printing: Printing): Promise<boolean> {
    return this.write(await print(batch, printing, this.lookout.stop), batch.rules);
  }

  private async write({ paper, length, summary }: Printed, rules: Explanation["rules"]): Promise<boolean> {
    const wish = await this.listing.options.printer?.write(paper.subarray(0, length), summary as never, rules);
    this.sparePaper.push(paper);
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

function orchardOf({ subject }: Scene, graph: DerivationGraph): Orchard {
  const { rules, relations } = subject.engine.program;
  return {
    ...groveOf(graph),
    edgeRule: graph.edgeRule,
    nodeRelation: graph.nodeRelation,
    isMade: Uint8Array.from(rules, ({ text }) => Number(text === "")),
    isHidden: Uint8Array.from(relations, ({ hidden }) => Number(hidden === true)),
  };
}
