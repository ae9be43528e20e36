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

/** What evaluating a stratum needs of its layer. */
interface Assignment {
  readonly stratum: Stratum;
  readonly checks: Checks;
}

/** A rule's join: of its whole body, or with one atom taken from the last round's new rows. */
interface Version {
  readonly join: Join;
  readonly sink: Appender;
}

/**
 * The first evaluation of a stratum whose relations are empty, semi-naively. Rows are only appended, so a round's new rows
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

  /**
   * `checks` tells whether the relations that it reads have rows that do not hold. Gives each relation's number of facts, which are
   * its first rows.
   */
  *evaluate(layer: Assignment, checks: Query["checks"]): Pausable<number[]> {
    const { stratum, checks: failures } = layer;
    const { machine, program } = this;
    const { relations } = machine.store;
    const own = rankedRelations(stratum);
    const arity = stratum.relations.reduce((most, id) => Math.max(most, relations[id].arity), 0);
    const round: Round = { watch: machine.watch, batch: new Int32Array(BATCH * arity), rank: 0 };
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
    const facts = stratum.relations.map((id) => relations[id].size);
    const bases: Version[] = [];
    const driven: Version[][] = own.map(() => []);
    for (const rule of rules) {
      if (isFact(rule)) continue;
      const versionOf = (query: Query): Version => ({ join: machine.join(query, rule.position), sink: sinkOf(rule) });
      const recursive = atomsOn(rule, own);
      if (recursive.length === 0) bases.push(versionOf(wholeQuery(rule, [], checks)));
      for (const at of recursive) {
        const query = { ...drivenAt(wholeQuery(rule, own, checks), at, true), oldBefore: at };
        driven[own.indexOf((rule.body[at] as Atom).relation)].push(versionOf(query));
      }
      if (machine.watch.look()) yield;
    }
    for (const id of own) [this.starts[id], this.ends[id]] = [0, relations[id].size];
    round.rank = RANK_STEP;
    const isLone = rules.length === 1 && own.length === 0 && bases.length === 1 && !bases[0].sink.anchors;
    const keyed = isLone ? keyedRule(machine, rules[0], bases[0].join) : undefined;
    yield* keyed ? this.runKeyed(keyed, 0) : runInWaves(machine, this.callsOf(bases));
    if (own.length > 0) yield* this.recurse(layer, checks, driven, round);
    for (const id of own) [this.starts[id], this.ends[id]] = [-1, -1];
    return facts;
  }

  /** A recursion can take millions of rounds of a few rows each. Those are too small to plan waves for. */
  private *recurse(
    { stratum, checks: failures }: Assignment,
    checks: Query["checks"],
    versions: readonly Version[][],
    round: Round,
  ): Pausable {
    const { machine, frame } = this;
    const { watch, thresholds } = machine;
    const own = stratum.relations;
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

  private runKeyed(keyed: Keyed, rank: number): Pausable {
    return new KeyByKey(this.machine, keyed, rank).run(this.needsTable(keyed.head));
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

  private callsOf(versions: readonly Version[]): Generator<JoinCall> {
    const { calls } = this.machine;
    return calls.each(versions, ({ join, sink }) => calls.of(join, this.frame, sink));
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
