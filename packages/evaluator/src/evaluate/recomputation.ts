import type { Atom, Program, RelationId, Rule, Stratum, TypeId } from "@backout/datalog/model";
import { relationsReadBy, rulesOf, usesAutoinc } from "@backout/datalog/model";
import { BATCH, Relation, State } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Checks } from "../check/checks.js";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { WaveSink } from "../join/stretch.js";
import type { Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import { variable } from "../plan/query.js";
import { atomsOn, drivenAt, rankedRelations, splitAtAutoinc, wholeQuery } from "../plan/rules.js";
import { RANK_STEP } from "../ranks.js";
import { runInWaves } from "../waves/waves.js";
import { BestRows } from "./best-rows.js";
import { groundValues } from "./fixpoint.js";
import type { Journal } from "./journal.js";
import { rowOrder, sortPausably } from "./order.js";
import { Subsumptions } from "./subsumptions.js";

export const NEVER_DERIVED = 0x7fffffff;
const NO_HEIGHTS = new Int32Array(0);
const rowsOfBatch = new Int32Array(BATCH);
type RowsByRelation = Map<RelationId, IntList>;

/** A join that the last round's rows of `relation` drive. */
interface Driven {
  readonly relation: RelationId;
  readonly join: Join;
}

/**
 * Evaluates, from nothing, a stratum with a choice domain, subsumption, a size limit or `autoinc`.
 *
 * Such a result depends on the order of derivation, so the order is fixed: round by round, rule by rule, and by the
 * tuples' values. The result is then a function of the facts, whatever the plans and whatever states came before. A row
 * that is subsumed later keeps its rank, so that the proofs that pass through it can be found.
 */
export class Recomputation {
  private readonly frame = new Frame();
  private readonly relations: readonly Relation[];
  private readonly batch: Int32Array;
  private readonly rules: readonly { rule: Rule; versions: Driven[] }[];
  private readonly subsumptions: Subsumptions;
  private readonly chosen = new Map<RelationId, Relation[]>();
  private readonly best = new Map<RelationId, BestRows>();

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    private readonly stratum: Stratum,
    private readonly checks: Checks,
  ) {
    this.relations = machine.store.relations;
    this.batch = new Int32Array(BATCH * Math.max(...stratum.relations.map((id) => this.relations[id].arity)));
    const own = rankedRelations(stratum);
    const driven = (rule: Rule, at: number): Driven => ({
      relation: (rule.body[at] as Atom).relation,
      join: machine.join(drivenAt(wholeQuery(rule, own, "all"), at), rule.position),
    });
    this.rules = rulesOf(program, stratum).map((rule) => ({
      rule,
      versions: atomsOn(rule, own).map((at) => driven(rule, at)),
    }));
    this.subsumptions = new Subsumptions(program, machine, stratum);
  }

  /** Writes `State.current`. Without a journal, it leaves the rows that a choice has turned away marked as queued. */
  run(journal?: Journal): Promise<void> {
    return this.machine.watch.pace(this.rounds(journal)).finally(() => this.best.clear());
  }

  private *rounds(journal?: Journal): Pausable {
    const { watch } = this.machine;
    const derived = new IntList();
    this.clear(journal);
    yield* this.checks.all();
    for (let round = 1, last: RowsByRelation = new Map(); ; round++) {
      const next: RowsByRelation = new Map(this.stratum.relations.map((id) => [id, new IntList()]));
      if (this.checks.areDue) for (const [id, rows] of last) yield* this.checks.onRows(id, rows.view());
      for (const { rule, versions } of this.rules) {
        derived.length = 0;
        if (round === 1 && versions.length === 0) yield* this.deriveOnce(rule, derived);
        for (const { relation, join } of versions) {
          const rows = last.get(relation);
          if (rows === undefined || rows.length === 0) continue;
          this.frame.drive(this.relations[relation], rows.items, rows.length);
          yield* this.collect(join, this.frame, rule.head.relation, derived);
        }
        if (derived.length > 0)
          yield* this.choose(rule.head.relation, derived.view(), next.get(rule.head.relation) as IntList, journal);
      }
      for (const [id, best] of this.best) {
        const relation = this.relations[id];
        const [first, rows] = [relation.size, best.settle()];
        relation.rank.fill(NEVER_DERIVED, first, relation.size);
        yield* this.choose(id, rows, next.get(id) as IntList, journal);
      }
      yield* this.admit(next, round);
      last = next;
      if ([...next.values()].every(({ length }) => length === 0) || this.hasReachedLimit()) return;
      watch.round();
      if (watch.isPauseDue) yield;
    }
  }

  private clear(journal?: Journal): void {
    for (const [id, ranking] of this.subsumptions.rankings) {
      // So many groups take no more memory than a relation that the rules read.
      const read = this.rules.flatMap(({ rule }) => relationsReadBy(rule));
      const dense = read.reduce((most, other) => Math.max(most, this.relations[other].size), 0);
      this.best.set(id, new BestRows(this.relations[id], ranking, this.machine.store, dense));
    }
    for (const id of this.stratum.relations) {
      const { size, state, rank } = this.relations[id];
      const touches = journal?.of(id);
      for (let row = 0; row < size; row++) {
        touches?.touch(row);
        state[row] &= ~(State.current | State.queued | State.suspect);
      }
      rank.fill(NEVER_DERIVED, 0, size);
      this.chosen.set(
        id,
        this.program.relations[id].choices.map((domain) => new Relation(domain.length)),
      );
    }
  }

  private *deriveOnce(rule: Rule, derived: IntList): Pausable {
    const { machine, frame } = this;
    const head = rule.head.relation;
    const query = wholeQuery(rule, [], "all");
    if (rule.body.length === 0) {
      this.offer(head, Int32Array.from(groundValues(rule, machine)), 1, derived);
      machine.watch.tick(1);
    } else if (!usesAutoinc(rule)) yield* this.collect(machine.join(query, rule.position), frame, head, derived);
    else {
      const { matched, bound, numbered } = splitAtAutoinc(rule);
      const terms = bound.map(variable);
      const matches = new Relation(terms.length);
      const [batch, rows] = [new Int32Array(BATCH * terms.length), new Int32Array(BATCH)];
      frame.sink = { batch, heights: rows, flush: (count) => matches.addAll(batch, count, rows) };
      yield* machine
        .join({ ...query, body: matched, output: { kind: "tuples", terms, ranked: false } }, rule.position)
        .runPausably(frame);
      const types = bound.map((id) => rule.variables[id].type);
      const sorted = matches.rows(State.current);
      yield* this.sort(matches, types, sorted);
      yield* this.checks.onNumbering(rule, { terms, relation: matches, rows: sorted });
      frame.drive(matches, sorted);
      yield* this.collect(
        machine.join({ ...query, driver: { role: "hint", terms }, body: numbered }, rule.position),
        frame,
        head,
        derived,
      );
    }
  }

  private collect(join: Join, frame: Frame, head: RelationId, derived: IntList): Iterable<void> {
    const { machine, batch } = this;
    const relation = this.relations[head];
    const sink: WaveSink = {
      relation,
      known: this.best.has(head) ? undefined : State.current | State.queued,
      batch,
      heights: NO_HEIGHTS,
      add: (tuples, count) => this.offer(head, tuples, count, derived),
      flush: (count) => {
        this.offer(head, batch, count, derived);
        machine.watch.tick(count);
      },
    };
    frame.sink = sink;
    const isShared = join.query.driver?.role === "premise" && frame.to >= machine.thresholds.leastSharedWork;
    if (!isShared) return join.runPausably(frame);
    return runInWaves(
      machine,
      machine.calls.each([join], () => machine.calls.of(join, frame, sink)),
    );
  }

  private sort(relation: Relation, types: readonly TypeId[], rows: Int32Array): Pausable {
    const { store, watch } = this.machine;
    return sortPausably(rows, rowOrder(this.program, store, relation, types), watch);
  }

  /** Lists the tuples that neither hold nor are listed, or leaves them to `BestRows` until the round ends. */
  private offer(head: RelationId, batch: Int32Array, count: number, derived: IntList): void {
    const best = this.best.get(head);
    if (best) {
      best.offer(batch, count);
      return;
    }
    const relation = this.relations[head];
    const first = relation.size;
    relation.addAll(batch, count, rowsOfBatch, 0);
    relation.rank.fill(NEVER_DERIVED, first, relation.size);
    for (let at = 0; at < count; at++) {
      const row = rowsOfBatch[at];
      if ((relation.state[row] & (State.current | State.queued)) !== 0) continue;
      relation.state[row] |= State.queued;
      derived.push(row);
    }
  }

  /** Accepts each row that agrees with no earlier one on a choice domain. The others stay marked, and are not offered again. */
  private *choose(id: RelationId, rows: Int32Array, accepted: IntList, journal?: Journal): Pausable {
    const { choices, attributes } = this.program.relations[id];
    const relation = this.relations[id];
    const chosen = this.chosen.get(id) ?? [];
    journal?.of(id).touchAll(rows);
    if (choices.length === 0) {
      accepted.pushAll(rows);
      return;
    }
    const types = attributes.map(({ type }) => type);
    yield* this.sort(relation, types, rows);
    for (const row of rows) {
      if (this.machine.watch.tick(1)) yield;
      const keys = choices.map((domain) => domain.map((column) => relation.value(row, column)));
      if (keys.some((key, at) => chosen[at].find(key) >= 0)) continue;
      for (const [at, key] of keys.entries()) chosen[at].add(key);
      accepted.push(row);
    }
  }

  /** Makes the rows hold. Those that are subsumed then leave, and so do the older rows that are now. */
  private *admit(next: RowsByRelation, round: number): Pausable {
    for (const [id, rows] of next) {
      const { state, rank } = this.relations[id];
      for (let at = 0; at < rows.length; at++) {
        const row = rows.items[at];
        state[row] = (state[row] & ~State.queued) | State.current;
        if (rank.length > 0 && rank[row] === NEVER_DERIVED) rank[row] = round * RANK_STEP;
      }
    }
    if (this.checks.areDue) for (const [id, rows] of next) yield* this.checks.onRows(id, rows.view(), "subsumption");
    yield* this.subsumptions.apply(next);
  }

  private hasReachedLimit(): boolean {
    return this.stratum.relations.some((id) => {
      const { sizeLimit } = this.program.relations[id];
      return sizeLimit !== undefined && this.relations[id].count(State.current) >= sizeLimit;
    });
  }
}
