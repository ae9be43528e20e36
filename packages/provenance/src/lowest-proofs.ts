import type { RelationId } from "@backout/datalog/model";
import { Frame, OverBudget } from "@backout/evaluator/joins";
import { packEdges, type TupleRef } from "@backout/protocol";
import { Heights, UNPROVABLE } from "./heights.js";
import { type Instance, instancesOf } from "./instances.js";
import type { Members } from "./members.js";
import type { RuleBook } from "./rule-book.js";

/** A row whose rank may not be the height of its lowest proof. */
interface Doubt extends TupleRef {
  /** Per derivation, the premises of the same stratum that are in doubt too. Undefined until its rules have been run. */
  derivations: Doubt[][] | undefined;
  /** That of the lowest proof found so far, counting only the rows in doubt. */
  height: number;
  isLowest: boolean;
}

/** What a row and a derivation of the search count as, in the engine's rows of work. */
const ROW_TICKS = 20;
const DERIVATION_TICKS = 5;

/**
 * Finds lowest proofs where an update has kept its ranks only founded.
 *
 * Below some rank, each stratum's ranks are still least, and every other row's lowest proof is higher than all of those.
 * So only the others count, and the search runs their rules backwards, breadth first from the asked row. Taking the rows
 * that it has not reached as facts gives a height that no proof can beat, and leaving them out gives one that a proof
 * has. It ends when the two meet.
 *
 * What it learns is of one state, so it may be asked in others only if all their ranks are least.
 */
export class LowestProofs {
  /** The work has run out, so some instance may be the last step of a proof that is not lowest. */
  hasGivenUp = false;
  private readonly doubts = new Map<RelationId, Map<number, Doubt>>();
  private readonly frame = new Frame();

  constructor(
    private readonly book: RuleBook,
    private readonly members: Members,
    private workLeft: number,
  ) {}

  /**
   * The last step of a proof in `State.current`, or none for a fact. The steps form no cycle, even after giving up: a row
   * with a height leads to lower heights, the heights then stay as they are, and any other row leads to lower ranks.
   */
  instanceOf(tuple: TupleRef): Instance | undefined {
    const { book } = this;
    if (book.engine.isProgramFact(tuple)) return undefined;
    const doubt = this.doubtOf(tuple);
    if (doubt && !doubt.isLowest && !this.hasGivenUp) this.hasGivenUp = !this.settles(doubt);
    const height = doubt?.height ?? UNPROVABLE;
    const isLower = (premise: TupleRef): boolean => (this.doubtBelow(tuple, premise)?.height ?? 0) < height;
    for (const instance of instancesOf(book, tuple, height === UNPROVABLE))
      if (height === UNPROVABLE || instance.premises.every(isLower)) return instance;
    return undefined;
  }

  private doubtOf({ relation, row }: TupleRef): Doubt | undefined {
    const { leastBelow, store } = this.book.engine;
    const bound = leastBelow.get(relation);
    if (bound === undefined || store.relations[relation].rank[row] < bound) return undefined;
    const byRow = this.doubts.get(relation) ?? new Map<number, Doubt>();
    const doubt = byRow.get(row) ?? { relation, row, derivations: undefined, height: UNPROVABLE, isLowest: false };
    this.doubts.set(relation, byRow.set(row, doubt));
    return doubt;
  }

  private doubtBelow(head: TupleRef, premise: TupleRef): Doubt | undefined {
    const { book } = this;
    return book.stratumOf(premise.relation) === book.stratumOf(head.relation) ? this.doubtOf(premise) : undefined;
  }

  private settles(root: Doubt): boolean {
    const { watch, program } = this.book.engine;
    // A pair of an `eqrel` is shown by links along falling ranks, which could lead back to a row that has left them.
    const hasLinks = this.book
      .stratumOf(root.relation)
      .relations.some((id) => program.relations[id].links !== undefined);
    if (hasLinks || this.workLeft <= 0) return false;
    const { budget } = watch;
    watch.budget = watch.work + this.workLeft;
    try {
      this.search(root);
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
    } finally {
      this.workLeft = watch.budget - watch.work;
      watch.budget = budget;
    }
    return root.isLowest;
  }

  /** Measures whenever the rows have doubled, so that all the measuring costs about twice the last. */
  private search(root: Doubt): void {
    const nodes = new Map([[root, 0]]);
    for (let level = [root], measured = 0; !root.isLowest; ) {
      this.expand(level.filter(({ derivations }) => derivations === undefined));
      const expanded = nodes.size;
      const next: Doubt[] = [];
      for (const premise of level.flatMap(({ derivations = [] }) => derivations.flat())) {
        if (nodes.has(premise)) continue;
        nodes.set(premise, nodes.size);
        next.push(premise);
      }
      level = next;
      if (level.length > 0 && expanded < 2 * measured) continue;
      measured = expanded;
      this.measure(nodes, expanded);
    }
  }

  private expand(doubts: readonly Doubt[]): void {
    const { book, frame, members } = this;
    const { store, watch } = book.engine;
    const byRelation = new Map<RelationId, Doubt[]>(doubts.map(({ relation }) => [relation, []]));
    for (const doubt of doubts) byRelation.get(doubt.relation)?.push(doubt);
    for (const [relation, heads] of byRelation) {
      const rows = Int32Array.from(heads, ({ row }) => row);
      const found = heads.map((): Doubt[][] => []);
      watch.tick(ROW_TICKS * rows.length);
      for (const { join } of book.backward(relation, "premises", false)) {
        frame.out.length = 0;
        join.run(frame.drive(store.relations[relation], rows));
        const ints = frame.out.view();
        for (let at = 0; at < ints.length; at += 2 + ints[at + 1]) {
          const premises = members.read(ints, at + 2, at + 2 + ints[at + 1]);
          found[ints[at]].push(premises.flatMap((it) => ("id" in it ? [] : (this.doubtBelow(heads[0], it) ?? []))));
          watch.tick(DERIVATION_TICKS);
        }
      }
      for (const [at, head] of heads.entries()) head.derivations = found[at];
    }
  }

  /** The nodes from `expanded` on are the ones not reached. */
  private measure(nodes: ReadonlyMap<Doubt, number>, expanded: number): void {
    const doubts = [...nodes.keys()];
    const edgeOf = (derivation: Doubt[]): number[] => derivation.map((premise) => 2 * (nodes.get(premise) as number));
    const graph = packEdges(nodes.size, (node) =>
      node < expanded ? (doubts[node].derivations ?? []).map(edgeOf) : [[]],
    );
    const heights = new Heights({ ...graph, inputs: [] });
    const [least, found] = [heights.without(new Set()), heights.without({ has: (node) => node >= expanded })];
    for (const [doubt, node] of nodes) {
      doubt.height = Math.min(doubt.height, found[node]);
      doubt.isLowest ||= doubt.height === least[node];
    }
    this.book.engine.watch.tick(nodes.size + graph.premises.length);
  }
}
