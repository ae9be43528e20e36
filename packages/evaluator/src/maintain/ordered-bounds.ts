import {
  type Argument,
  type Atom,
  type Program,
  type RelationId,
  type Rule,
  rulesOf,
  type Stratum,
  subsumptionsOf,
} from "@backout/datalog/model";
import { compareNumbers } from "@backout/datalog/numbers";
import { BATCH, type Relation, State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { Frame } from "../compile/frame.js";
import { type WholeRanking, wholeRankingOf } from "../evaluate/best-rows.js";
import { groundValues } from "../evaluate/fixpoint.js";
import { NEVER_DERIVED } from "../evaluate/recomputation.js";
import type { Join } from "../join/join.js";
import type { Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import { atomsOn, drivenAt, rankedRelations, wholeQuery } from "../plan/rules.js";
import { KeyClasses } from "./key-classes.js";

/** A stratum in which a tuple can be derived and yet not hold. Its derivations alone are no slice. */
export interface Contest {
  readonly stratum: Stratum;
  /** Per relation and choice domain, the rows of `may` by their keys. */
  readonly domains: ReadonlyMap<RelationId, readonly KeyClasses[]>;
  /** A `.limitsize` may stop the recursion. */
  readonly mayBeCut: boolean;
  /** Rows of `may` that no run accepts, so that `may` lacks what follows from them. */
  readonly tooDeep: ReadonlyMap<RelationId, ReadonlySet<number>>;
}

/** A recursion in which a choice acts has no `must`, so its slice would be about as large as its `may`. */
export class LargeContest extends Error {}

type RowsByRelation = Map<RelationId, IntList>;

interface Version {
  readonly rule: Rule;
  /** The relation whose new rows drive it. None for a rule that does not read the stratum. */
  readonly driver: RelationId | undefined;
  readonly join: Join;
  /** After the head, a match has the ranked value of each premise in the stratum. */
  readonly width: number;
}

/**
 * Bounds a stratum with a choice domain, subsumption or a size limit, for every order of derivation.
 *
 * `may` ignores the constraints, and may not end without them. But a chain of accepted tuples, each a premise of the next,
 * never meets one **slot** twice: a key of a choice, or a group of a ranking in which no head is better than its premises.
 * So `may` ends once it has had more rounds than it has slots.
 */
export class OrderedBounds {
  private readonly frame = new Frame();
  private readonly relations: readonly Relation[];
  private readonly versions: Version[];
  private readonly batch: Int32Array;
  private readonly isSubsumptive: boolean;
  /** That of the stratum's only relation, as long as no head has been better than a premise. */
  private ranking: WholeRanking | undefined;

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    private readonly stratum: Stratum,
  ) {
    this.relations = machine.store.relations;
    this.isSubsumptive = subsumptionsOf(program, stratum).length > 0;
    const own = rankedRelations(stratum);
    const rules = rulesOf(program, stratum);
    const ranking = own.length === 1 ? wholeRankingOf(program, own[0]) : undefined;
    const hasValues =
      ranking && rules.every((rule) => valuesOf(rule, own, ranking).every(({ kind }) => kind !== "wildcard"));
    this.ranking = hasValues ? ranking : undefined;
    this.versions = this.versionsOf(rules);
    this.batch = new Int32Array(BATCH * this.versions.reduce((most, { width }) => Math.max(most, width), 0));
  }

  private versionsOf(rules: readonly Rule[]): Version[] {
    const own = rankedRelations(this.stratum);
    return rules.flatMap((rule) => {
      const terms = [...rule.head.terms, ...(this.ranking ? valuesOf(rule, own, this.ranking) : [])];
      const query = { ...wholeQuery(rule, own, "all"), output: { kind: "tuples", terms, ranked: false } as const };
      const recursive = atomsOn(rule, own);
      return (recursive.length > 0 ? recursive : [undefined]).map((at) => ({
        rule,
        driver: at === undefined ? undefined : (rule.body[at] as Atom).relation,
        join: this.machine.join(at === undefined ? query : drivenAt(query, at), rule.position),
        width: terms.length,
      }));
    });
  }

  /** Writes `State.must` and `State.may`. Gives nothing if the constraints can never act. To call once. */
  *run(mostRows: number): Pausable<Contest | undefined> {
    const { program, relations, stratum } = this;
    const tooDeep = yield* this.deriveMay(mostRows);
    const domains = domainsOf(program, relations, stratum);
    const mayBeCut =
      stratum.recursive &&
      stratum.relations.some(
        (id) => relations[id].count(State.may) >= (program.relations[id].sizeLimit ?? Number.POSITIVE_INFINITY),
      );
    const rivals = [...domains].flatMap(([id, all]) =>
      all.flatMap(({ members }) => members.filter(({ length }) => length > 1).map((rows) => ({ id, rows }))),
    );
    const isContested = mayBeCut || this.isSubsumptive || rivals.length > 0;
    // In a recursion even a certain tuple matters to a contest, by the round in which it comes. So the slice must have it.
    if (!isContested || !(stratum.recursive || this.isSubsumptive)) {
      this.machine.epoch++;
      yield* this.derive(State.must, State.may, () => false);
      for (const { id, rows } of rivals) for (const row of rows) relations[id].state[row] &= ~State.must;
    }
    return isContested ? { stratum, domains, mayBeCut, tooDeep } : undefined;
  }

  /** Gives the rows that are too deep. */
  private *deriveMay(mostRows: number): Pausable<Contest["tooDeep"]> {
    const { program, relations, stratum, ranking } = this;
    for (const id of stratum.relations) relations[id].clearState(State.must | State.may);
    this.machine.epoch++;
    this.machine.watch.restartRounds();
    const slots = new Map<RelationId, KeyClasses>();
    for (const id of stratum.relations) {
      const { choices, attributes } = program.relations[id];
      const key = ranking ? [...attributes.keys()].filter((column) => column !== ranking.column) : choices[0];
      if (key && stratum.recursive) slots.set(id, new KeyClasses(relations[id], key));
    }
    const [only, ...others] = stratum.relations;
    const { sizeLimit = Number.POSITIVE_INFINITY } = program.relations[only];
    // Each round of a run adds a tuple, so one that goes on past so many has reached its limit.
    const mostRounds = others.length > 0 || this.isSubsumptive ? Number.POSITIVE_INFINITY : Math.max(1, sizeLimit);
    const chooser = stratum.relations.map((id) => program.relations[id]).find(({ choices }) => choices.length > 0);
    let [allRows, plainRows] = [0, 0];
    const last = yield* this.derive(State.may, State.must, (round, added) => {
      for (const [id, rows] of added) {
        const classes = slots.get(id);
        allRows += rows.length;
        if (classes) for (const row of rows.view()) classes.add(row);
        else plainRows += rows.length;
      }
      const count = [...slots.values()].reduce((sum, { members }) => sum + members.length, plainRows);
      if (chooser && allRows > Math.max(count, mostRows)) {
        const tuples = mostRows.toLocaleString("en-US");
        throw new LargeContest(`${chooser.name} has a choice domain, in a recursion of more than ${tuples} tuples`);
      }
      const hasSlots = !this.isSubsumptive || this.ranking !== undefined;
      return round > mostRounds || (hasSlots && round > count);
    });
    return new Map(Array.from(last, ([id, rows]) => [id, new Set(rows.view())]));
  }

  /** The least fixpoint in `positive`, up to the round that `isLast`. Gives the rows of the last round. */
  private *derive(
    positive: StateBits,
    negative: StateBits,
    isLast: (round: number, added: RowsByRelation) => boolean,
  ): Pausable<RowsByRelation> {
    const { frame, machine, relations } = this;
    const { watch } = machine;
    frame.see({ positive, negative });
    for (let round = 1, last: RowsByRelation = new Map(); ; round++) {
      const next = yield* this.step(last, round === 1);
      for (const [id, rows] of next) {
        const { state } = relations[id];
        for (const row of rows.view()) state[row] = (state[row] & ~State.queued) | positive;
      }
      if ([...next.values()].every(({ length }) => length === 0) || isLast(round, next)) return next;
      last = next;
      watch.round();
      if (watch.isPauseDue) yield;
    }
  }

  /** One round from the rows of the last. Gives the heads that are new. */
  private *step(last: RowsByRelation, isFirst: boolean): Pausable<RowsByRelation> {
    const { frame, batch } = this;
    const next: RowsByRelation = new Map(this.stratum.relations.map((id) => [id, new IntList()]));
    for (const version of this.versions) {
      const { rule, driver, join } = version;
      const rows = driver === undefined ? undefined : last.get(driver);
      if (driver === undefined ? !isFirst : !rows?.length) continue;
      const flush = (count: number): void => this.offer(version, batch, count, next.get(rule.head.relation) as IntList);
      frame.sink = { batch, heights: batch, flush };
      if (driver !== undefined && rows) frame.drive(this.relations[driver], rows.view());
      if (rule.body.length > 0) yield* join.runPausably(frame);
      else {
        batch.set(groundValues(rule, this.machine));
        flush(1);
      }
    }
    return next;
  }

  private offer({ rule, width }: Version, batch: Int32Array, count: number, added: IntList): void {
    const relation = this.relations[rule.head.relation];
    if (width > relation.arity) this.sift(batch, count, width, relation.arity);
    const [rows, first] = [new Int32Array(count), relation.size];
    relation.addAll(batch, count, rows, 0);
    relation.rank.fill(NEVER_DERIVED, first, relation.size);
    for (const row of rows) {
      if ((relation.state[row] & (this.frame.positive | State.queued)) !== 0) continue;
      relation.state[row] |= State.queued;
      added.push(row);
    }
    this.machine.watch.tick(count);
  }

  /** Leaves in the batch only the heads. Forgets the ranking if one is better than a premise. */
  private sift(batch: Int32Array, count: number, width: number, arity: number): void {
    const { words } = this.machine.store;
    for (let at = 0; at < count; at++) {
      const match = batch.subarray(at * width, (at + 1) * width);
      for (let premise = arity; premise < width && this.ranking; premise++) {
        const { type, column, sign } = this.ranking;
        if (sign * compareNumbers(type, match[column], match[premise], words) < 0) this.ranking = undefined;
      }
      batch.copyWithin(at * arity, at * width, at * width + arity);
    }
  }
}

/** The ranked value of each premise in the stratum. */
function valuesOf(rule: Rule, own: readonly RelationId[], { column }: WholeRanking): Argument[] {
  return atomsOn(rule, own).map((at) => (rule.body[at] as Atom).terms[column]);
}

export function domainsOf(program: Program, relations: readonly Relation[], stratum: Stratum): Contest["domains"] {
  const classesOf = (id: RelationId): KeyClasses[] =>
    program.relations[id].choices.map((key) => new KeyClasses(relations[id], key, relations[id].rows(State.may)));
  return new Map(stratum.relations.map((id) => [id, classesOf(id)]));
}
