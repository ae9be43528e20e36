import type { Atom, Program, RelationId, Rule, Stratum } from "@backout/datalog/model";
import { BATCH } from "@backout/store";
import { Anchors } from "../access/anchors.js";
import { Representatives } from "../access/representatives.js";
import { constantBits } from "../builtins/constants.js";
import type { Checks } from "../check/checks.js";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import { DONE, type Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import type { Query } from "../plan/query.js";
import {
  atomsOn,
  derivingRules,
  drivenAt,
  equivalencesIn,
  isFact,
  rankedRelations,
  wholeQuery,
} from "../plan/rules.js";
import { RANK_STEP } from "../ranks.js";
import type { JoinCall } from "../waves/join-call.js";
import { runInWaves } from "../waves/waves.js";
import { Appender, type Round } from "./appender.js";
import { KeyByKey, type Keyed, keyedRecursion, keyedRule } from "./key-by-key.js";

/** A stratum to evaluate. `checks` tells whether the relations that it reads have rows that do not hold. */
export interface Assignment {
  readonly stratum: Stratum;
  readonly checks: Query["checks"];
  readonly failures: Checks;
}

/** What evaluating a stratum has left. */
export interface Outcome {
  /** Each relation's number of facts. They are its first rows. */
  readonly facts: number[];
  work: number;
}

/** A rule's join: of its whole body, or with one atom taken from the last round's new rows. */
interface Version {
  readonly join: Join;
  readonly sink: Appender;
  readonly outcome: Outcome;
}

/**
 * The first evaluation of strata whose relations are empty, semi-naively. Rows are only appended, so a round's new rows
 * are a range of ids, and every row holds. A row's rank tells its round: the height of its lowest proof in this stratum.
 */
export class Fixpoint {
  private readonly frame = new Frame();
  /** Per relation of the running recursion, the range of the last round's rows; -1 for other relations. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    /** Whether the rows of a relation will be looked up by all their values. */
    private readonly needsTable: (id: RelationId) => boolean,
  ) {
    this.starts = new Int32Array(program.relations.length).fill(-1);
    this.ends = this.starts.slice();
    this.frame.roundStarts = this.starts;
    this.frame.roundEnds = this.ends;
  }

  /** For one recursive stratum, or for any that are not and do not read each other. */
  evaluate(assignments: readonly Assignment[]): Promise<Outcome[]> {
    return this.machine.watch.pace(this.rounds(assignments));
  }

  private *rounds(assignments: readonly Assignment[]): Pausable<Outcome[]> {
    const { machine } = this;
    const { watch, store } = machine;
    const { work } = watch;
    const own = rankedRelations(assignments[0].stratum);
    const arity = assignments
      .flatMap(({ stratum }) => stratum.relations)
      .reduce((most, id) => Math.max(most, store.relations[id].arity), 0);
    const round: Round = { watch, batch: new Int32Array(BATCH * arity), rank: 0 };
    const bases: Version[] = [];
    const driven = new Map<RelationId, Version[]>(own.map((id) => [id, []]));
    const outcomes: Outcome[] = [];
    for (const assignment of assignments) outcomes.push(yield* this.begin(assignment, round, bases, driven));
    for (const id of own) [this.starts[id], this.ends[id]] = [0, store.relations[id].size];

    round.rank = RANK_STEP;
    const calls: [JoinCall, Outcome][] = [];
    yield* runInWaves(machine, this.callsOf(bases, calls));
    for (const [call, outcome] of calls) outcome.work += call.work;
    if (own.length === 0) return outcomes;
    yield* this.recurse(own, driven, round, assignments[0]);
    for (const id of own) [this.starts[id], this.ends[id]] = [-1, -1];
    outcomes[0].work = watch.work - work;
    return outcomes;
  }

  /** Adds the stratum's facts, and lists the joins of its other rules. */
  private *begin(
    { stratum, checks, failures }: Assignment,
    round: Round,
    bases: Version[],
    driven: ReadonlyMap<RelationId, Version[]>,
  ): Pausable<Outcome> {
    const { machine, program } = this;
    const { relations } = machine.store;
    const own = rankedRelations(stratum);
    const anchors = new Map<RelationId, Anchors | Representatives>(
      equivalencesIn(program, stratum).map(({ classes, links }) => [
        classes,
        new Anchors(relations[links], relations[classes]),
      ]),
    );
    for (const id of stratum.relations)
      if (program.relations[id].hasRepresentatives) anchors.set(id, new Representatives(relations[id], 0));
    const sinkOf = (rule: Rule): Appender =>
      new Appender(relations[rule.head.relation], round, machine.origins.get(rule), anchors.get(rule.head.relation));
    const rules = derivingRules(program, stratum);
    yield* failures.all();
    for (const rule of rules) {
      if (rule.body.length === 0) relations[rule.head.relation].add(groundValues(rule, machine));
      else if (isFact(rule)) {
        this.frame.sink = sinkOf(rule);
        yield* machine.join(wholeQuery(rule, [], checks), rule.position).runPausably(this.frame);
      }
    }
    const outcome = { facts: stratum.relations.map((id) => relations[id].size), work: 0 };
    for (const rule of rules) {
      if (isFact(rule)) continue;
      const versionOf = (query: Query): Version => ({
        join: machine.join(query, rule.position),
        sink: sinkOf(rule),
        outcome,
      });
      const recursive = atomsOn(rule, own);
      const base = recursive.length === 0 ? versionOf(wholeQuery(rule, [], checks)) : undefined;
      const keyed =
        base && !base.sink.anchors && rules.length === 1 && own.length === 0
          ? keyedRule(machine, rule, base.join)
          : undefined;
      if (keyed) outcome.work = yield* this.runKeyed(keyed, 0);
      else if (base) bases.push(base);
      for (const at of recursive) {
        const query = { ...drivenAt(wholeQuery(rule, own, checks), at, true), oldBefore: at };
        driven.get((rule.body[at] as Atom).relation)?.push(versionOf(query));
      }
      if (machine.watch.look()) yield;
    }
    return outcome;
  }

  /** A recursion can take millions of rounds of a few rows each. Those are too small to plan waves for. */
  private *recurse(
    own: readonly RelationId[],
    driven: ReadonlyMap<RelationId, Version[]>,
    round: Round,
    { stratum, checks, failures }: Assignment,
  ): Pausable {
    const { machine, frame } = this;
    const { watch, thresholds } = machine;
    const versions = own.map((id) => driven.get(id) ?? []);
    const [{ size: given }, rules] = [
      machine.store.relations[own[0]],
      derivingRules(this.program, stratum).filter((it) => atomsOn(it, own).length > 0),
    ];
    // Key by key, all rows so far drive the rules once more, so the recursion must first show that it adds many.
    let keyedFrom =
      own.length === 1 && failures.areNone && !versions[0][0]?.sink.anchors
        ? Math.max(thresholds.leastKeyedRows, 1.25 * given)
        : Infinity;
    for (let rows = own.reduce((sum, id) => sum + this.ends[id], 0), work = 0; ; round.rank += RANK_STEP) {
      const before = watch.work;
      if (failures.areDue) for (const id of own) yield* failures.onRows(id, this.lastRows(id));
      if (rows + work >= thresholds.leastSharedWork) yield* runInWaves(machine, this.callsOfRound(own, versions));
      else {
        // In a generator, each `for … of` and `yield*` would make an iterator.
        for (let at = 0; at < own.length; at++) {
          if (!this.drive(own[at])) continue;
          for (let next = 0; next < versions[at].length; next++) {
            const { join, sink } = versions[at][next];
            frame.sink = sink;
            const running = join.runPausably(frame);
            if (running !== DONE) yield* running;
          }
        }
      }
      work = watch.work - before;
      rows = this.closeRound(own);
      if (rows === 0) return;
      watch.round();
      if (watch.isPauseDue) yield;
      if (this.ends[own[0]] < keyedFrom) continue;
      keyedFrom *= 16;
      const keyed = keyedRecursion(machine, own[0], rules, checks);
      if (keyed === undefined) continue;
      for (const rule of rules) machine.origins.delete(rule);
      yield* this.runKeyed(keyed, round.rank + RANK_STEP);
      return;
    }
  }

  /** Gives its work. */
  private *runKeyed(keyed: Keyed, rank: number): Pausable<number> {
    const { watch } = this.machine;
    const { work } = watch;
    yield* new KeyByKey(this.machine, keyed, rank).run(this.needsTable(keyed.head));
    return watch.work - work;
  }

  private lastRows(id: RelationId): Int32Array {
    return new Int32Array(this.ends[id] - this.starts[id]).map((_, at) => this.starts[id] + at);
  }

  /** Sets the frame to the last round's rows of a relation, and tells whether there are any. */
  private drive(id: RelationId): boolean {
    const { frame } = this;
    frame.driver = this.machine.store.relations[id];
    frame.from = this.starts[id];
    frame.to = this.ends[id];
    return frame.from < frame.to;
  }

  private *callsOfRound(own: readonly RelationId[], versions: readonly Version[][]): Generator<JoinCall> {
    for (let at = 0; at < own.length; at++) if (this.drive(own[at])) yield* this.callsOf(versions[at]);
  }

  private callsOf(versions: readonly Version[], made?: [JoinCall, Outcome][]): Generator<JoinCall> {
    const { calls } = this.machine;
    return calls.each(versions, ({ join, sink, outcome }) => {
      const call = calls.of(join, this.frame, sink);
      if (call) made?.push([call, outcome]);
      return call;
    });
  }

  /** Gives the number of this round's rows. */
  private closeRound(own: readonly RelationId[]): number {
    let rows = 0;
    for (const id of own) {
      this.starts[id] = this.ends[id];
      this.ends[id] = this.machine.store.relations[id].size;
      rows += this.ends[id] - this.starts[id];
    }
    return rows;
  }
}

/** The values of a fact with no body. */
export function groundValues(rule: Rule, machine: Machine): number[] {
  return rule.head.terms.map((term) => {
    if (term.kind === "symbol" || term.kind === "constant") return constantBits(machine.store, term);
    throw new Error("a fact has a variable that nothing binds");
  });
}
