import { LimitError, type RelationId, type Rule, strataBehind } from "@backout/datalog/model";
import { compareNumbers } from "@backout/datalog/numbers";
import type { Engine } from "@backout/evaluator";
import { type Contest, KeyClasses, sortRows } from "@backout/evaluator/internal";
import { drivenAt, Frame, type Join, type Pausable, wholeQuery } from "@backout/evaluator/joins";
import { type WholeRanking, wholeRankingOf } from "@backout/evaluator/rules";
import type { Change, NodeId } from "@backout/protocol";
import { State } from "@backout/store";
import type { GraphView } from "../expansion.js";
import { type GraphBuilder, NO_RULE } from "../graph-builder.js";

/** A subsumption that is no ranking has an edge for each pair of tuples, of about four numbers. */
const MOST_PAIR_INTS = 8_000_000;

/** A contest, as far as a graph has it. With a tuple, the graph has all that can keep it from holding. */
export interface GroundContest {
  readonly contest: Contest;
  /** Those of its tuples. */
  readonly nodes: NodeId[];
  readonly rivalries: Rivalry[];
  /** By a tuple's node, one whose edges are the ways in which the tuple can be subsumed. */
  readonly threats: Map<NodeId, NodeId>;
  /** The nodes that threats are made of. */
  readonly threatNodes: NodeId[];
  readonly tooDeep: Set<NodeId>;
  /** Where a size limit may strike, the inputs that decide when. */
  readonly limiters: NodeId[];
  /** Each tuple's place in the order in which one rule's heads are offered to a choice. */
  readonly places: Map<NodeId, number>;
}

/** Two or more tuples that agree on a choice domain. */
export interface Rivalry {
  readonly members: readonly NodeId[];
  /** Nothing else turns them away, so if one is derived, one holds. */
  readonly isWhole: boolean;
}

/** Adds to a slice, as it grows, the rivals of its tuples and the tuples that can subsume them. */
export class Contests {
  readonly ground: readonly GroundContest[];
  private readonly byRelation = new Map<RelationId, GroundContest>();
  private readonly rowsOf = new Map<RelationId, Map<number, NodeId>>();
  private pending = new Map<RelationId, number[]>();
  private readonly entered = new Set<readonly number[]>();
  private readonly classes = new Map<RelationId, KeyClasses>();
  /** Per key of a ranking: its rows, best first, and for those met so far, a node that holds if a better row does. */
  private readonly chains = new Map<readonly number[], { rows: number[]; better: Map<number, NodeId> }>();
  private readonly joins = new Map<Rule, Join>();
  private readonly frame: Frame;
  private pairs = 0;

  constructor(
    private readonly engine: Engine,
    private readonly builder: GraphBuilder,
    view: GraphView,
    private readonly changes: readonly Change[],
    contests: readonly Contest[],
  ) {
    this.frame = Object.assign(new Frame(), view);
    this.ground = contests.map((contest) => ({
      contest,
      nodes: [],
      rivalries: [],
      threats: new Map(),
      threatNodes: [],
      tooDeep: new Set(),
      limiters: [],
      places: new Map(),
    }));
    for (const it of this.ground) for (const id of it.contest.stratum.relations) this.byRelation.set(id, it);
    builder.divert = (node, relation, row) => {
      this.notice(node, relation, row);
      return false;
    };
  }

  get isClosed(): boolean {
    return this.pending.size === 0;
  }

  /** Visits what contests the tuples that have joined the graph since the last call. */
  *widen(): Pausable {
    const { pending, engine } = this;
    this.pending = new Map();
    for (const [id, rows] of pending) {
      const ground = this.byRelation.get(id) as GroundContest;
      const subsumptions = engine.program.subsumptions.filter(({ head }) => head.relation === id);
      const domains = ground.contest.domains.get(id) ?? [];
      for (const classes of domains) {
        for (const row of rows) {
          const rivals = classes.of(row);
          if (rivals.length < 2 || this.entered.has(rivals)) continue;
          this.entered.add(rivals);
          const isWhole = domains.length === 1 && subsumptions.length === 0 && !ground.contest.mayBeCut;
          ground.rivalries.push({ members: rivals.map((rival) => this.builder.visit(id, rival)), isWhole });
        }
      }
      const ranking = wholeRankingOf(engine.program, id);
      const hasTies = ranking && ranking.key.length + 1 < engine.store.relations[id].arity;
      const open = rows.filter((row) => (engine.store.relations[id].state[row] & State.must) === 0);
      if (ranking && (ranking.isStrict || !hasTies))
        for (const row of open) this.addRankedThreats(ground, id, ranking, row);
      else for (const rule of subsumptions) yield* this.addThreats(ground, rule, Int32Array.from(open));
      if (engine.watch.tick(rows.length)) yield;
    }
  }

  /** To call once the graph is whole. */
  place(): void {
    const { program, store } = this.engine;
    for (const [id, nodes] of this.rowsOf) {
      const { attributes, choices } = program.relations[id];
      if (choices.length === 0) continue;
      const types = attributes.map(({ type }) => type);
      const sorted = sortRows(program, store, store.relations[id], types, Int32Array.from(nodes.keys()));
      for (const [place, row] of sorted.entries()) this.byRelation.get(id)?.places.set(nodes.get(row) as NodeId, place);
    }
  }

  private notice(node: NodeId, id: RelationId, row: number): void {
    const ground = this.byRelation.get(id);
    if (ground === undefined || (this.engine.store.relations[id].state[row] & State.may) === 0) return;
    const nodes = this.rowsOf.get(id) ?? new Map<number, NodeId>();
    if (nodes.has(row)) return;
    this.rowsOf.set(id, nodes.set(row, node));
    if (!this.pending.has(id)) this.pending.set(id, []);
    this.pending.get(id)?.push(row);
    if (ground.contest.tooDeep.get(id)?.has(row)) ground.tooDeep.add(node);
    if (ground.nodes.push(node) === 1 && ground.contest.mayBeCut) this.addLimiters(ground, id);
  }

  private addLimiters({ limiters }: GroundContest, id: RelationId): void {
    const { program, store } = this.engine;
    const behind = new Set(strataBehind(program, [id]).flatMap((index) => program.strata[index].relations));
    for (const { relation, values } of this.changes)
      if (behind.has(relation)) limiters.push(this.builder.visit(relation, store.relations[relation].find(values)));
  }

  /** A row's threat is the next better row, or the threat of that one. This chain keeps the edges linear in the rows. */
  private addRankedThreats(ground: GroundContest, id: RelationId, ranking: WholeRanking, row: number): void {
    const { builder } = this;
    const { relations, words } = this.engine.store;
    const { key, column, type, sign } = ranking;
    const compare = (a: number, b: number): number =>
      sign * compareNumbers(type, relations[id].value(a, column), relations[id].value(b, column), words);
    // In the group of a row that must hold, no row that may hold is worse.
    const classes =
      this.classes.get(id) ?? new KeyClasses(relations[id], key, relations[id].rows(State.may, State.must));
    this.classes.set(id, classes);
    const peers = classes.of(row);
    const chain = this.chains.get(peers) ?? { rows: peers.toSorted(compare), better: new Map<number, NodeId>() };
    this.chains.set(peers, chain);
    const { rows, better } = chain;
    while (!better.has(row)) {
      const from = better.size;
      const node = builder.draft.addNode();
      ground.threatNodes.push(node);
      if (from > 0) builder.draft.addEdge(node, NO_RULE, [2 * (better.get(rows[from - 1]) as NodeId)]);
      for (let at = from - 1; at >= 0 && compare(rows[at], rows[from - 1]) === 0; at--)
        builder.draft.addEdge(node, NO_RULE, [2 * builder.visit(id, rows[at])]);
      for (let at = from; at < rows.length && compare(rows[at], rows[from]) === 0; at++) better.set(rows[at], node);
    }
    ground.threats.set(builder.visit(id, row), better.get(row) as NodeId);
  }

  private *addThreats(ground: GroundContest, rule: Rule, rows: Int32Array): Pausable {
    const { builder, frame, engine } = this;
    const id = rule.head.relation;
    const query = { ...drivenAt(wholeQuery(rule, [], "all"), 0), isIrreflexive: true };
    const join = this.joins.get(rule) ?? engine.machine.join({ ...query, output: { kind: "premises" } }, rule.position);
    this.joins.set(rule, join);
    for (const row of rows) {
      frame.out.length = 0;
      yield* join.runPausably(frame.drive(engine.store.relations[id], Int32Array.of(row)));
      const ints = frame.out.view().slice();
      if (ints.length === 0) continue;
      const node = builder.visit(id, row);
      if (!ground.threats.has(node)) {
        ground.threats.set(node, builder.draft.addNode());
        ground.threatNodes.push(ground.threats.get(node) as NodeId);
      }
      for (let at = 0; at < ints.length; at += 2 + ints[at + 1])
        builder.draft.addEdge(ground.threats.get(node) as NodeId, NO_RULE, builder.premisesAt(ints, at));
      this.pairs += ints.length;
      if (this.pairs > MOST_PAIR_INTS) throw new LimitError("tuples", "too many tuples can subsume each other");
    }
  }
}
