import type { Atom, Program, RelationId, Rule, Stratum } from "@backout/datalog/model";
import { BATCH, PRESENT, type Relation, State } from "@backout/store";
import { Anchors } from "../access/anchors.js";
import type { Origins } from "../access/origins.js";
import { constantBits } from "../builtins/constants.js";
import { Frame, type Sink } from "../join/frame.js";
import type { Join } from "../join/join.js";
import type { Machine } from "../join/machine.js";
import type { Pausable } from "../limits/pausable.js";
import type { Query } from "../plan/query.js";
import { atomsOn, drivenAt, equivalencesIn, isFact, rankedRelations, rulesOf, wholeQuery } from "../plan/rules.js";
import { RANK_STEP } from "../ranks.js";

const rowsOfBatch = new Int32Array(BATCH);

/** Appends what is new of one rule's heads to their relation. */
class Appender implements Sink {
  readonly heights = new Int32Array(0);

  constructor(
    private readonly relation: Relation,
    private readonly machine: Machine,
    readonly batch: Int32Array,
    private readonly origins: Origins | undefined,
    private readonly anchors: Anchors | undefined,
  ) {}

  flush(derived: number): void {
    const count = this.anchors ? keepLed(this.batch, derived, this.anchors.extend(State.current)) : derived;
    this.relation.addAll(this.batch, count, rowsOfBatch, PRESENT);
    this.origins?.mark(rowsOfBatch, count, this.relation.size);
    this.machine.watch.tick(derived);
  }
}

/** Keeps the members and anchors in which the anchor leads its class, and gives their number. */
function keepLed(batch: Int32Array, count: number, anchors: Anchors): number {
  let kept = 0;
  for (let at = 0; at < 2 * count; at += 2) {
    if (anchors.leaderOf(batch[at + 1]) !== batch[at + 1]) continue;
    batch[2 * kept] = batch[at];
    batch[2 * kept++ + 1] = batch[at + 1];
  }
  return kept;
}

/** A recursive rule, with one atom taken from the last round's new rows. */
interface Version {
  readonly join: Join;
  readonly sink: Sink;
}

/**
 * The first evaluation of strata whose relations are empty, semi-naively. Rows are only appended, so a round's new rows
 * are a range of ids, and every row holds. A row's rank tells its round: the height of its lowest proof in this stratum.
 */
export class Fixpoint {
  private readonly frame = new Frame();
  /** Per relation of the running stratum, the range of the last round's rows; -1 for other relations. */
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;

  constructor(
    private readonly program: Program,
    private readonly machine: Machine,
    private readonly checks: Query["checks"],
  ) {
    this.starts = new Int32Array(program.relations.length).fill(-1);
    this.ends = this.starts.slice();
    this.frame.roundStarts = this.starts;
    this.frame.roundEnds = this.ends;
  }

  /** Gives each relation's number of facts. They are its first rows. */
  evaluate(stratum: Stratum): Promise<number[]> {
    return this.machine.watch.pace(this.rounds(stratum));
  }

  private *rounds(stratum: Stratum): Pausable<number[]> {
    const { machine, frame } = this;
    const { relations } = machine.store;
    const own = rankedRelations(stratum);
    const batch = new Int32Array(
      BATCH * stratum.relations.reduce((most, id) => Math.max(most, relations[id].arity), 0),
    );
    const anchors = new Map(
      equivalencesIn(this.program, stratum).map(({ classes, links }) => [
        classes,
        new Anchors(relations[links], relations[classes]),
      ]),
    );
    const sinkOf = (rule: Rule): Sink =>
      new Appender(
        relations[rule.head.relation],
        machine,
        batch,
        machine.origins.get(rule),
        anchors.get(rule.head.relation),
      );
    const versions = new Map<RelationId, Version[]>(own.map((id) => [id, []]));
    const rules = rulesOf(this.program, stratum);
    for (const id of own) relations[id].keepRanks();

    for (const rule of rules) if (isFact(rule)) yield* this.derive(rule, sinkOf(rule));
    const facts = stratum.relations.map((id) => relations[id].size);
    for (const id of own) [this.starts[id], this.ends[id]] = [0, relations[id].size];

    for (const rule of rules) {
      if (isFact(rule)) continue;
      const recursive = atomsOn(rule, own);
      if (recursive.length === 0) yield* this.derive(rule, sinkOf(rule));
      for (const at of recursive) {
        const query = { ...drivenAt(wholeQuery(rule, own, this.checks), at, true), oldBefore: at };
        const version = { join: machine.join(query, rule.position), sink: sinkOf(rule) };
        versions.get((rule.body[at] as Atom).relation)?.push(version);
      }
      if (machine.watch.isPauseDue) yield;
    }

    const versionLists = own.map((id) => versions.get(id) ?? []);
    for (let round = 1; own.length > 0; round++) {
      for (let at = 0; at < own.length; at++) {
        frame.driver = relations[own[at]];
        frame.from = this.starts[own[at]];
        frame.to = this.ends[own[at]];
        if (frame.from === frame.to) continue;
        for (const { join, sink } of versionLists[at]) {
          frame.sink = sink;
          yield* join.runPausably(frame);
        }
      }
      if (!this.closeRound(own, round)) break;
      machine.watch.round();
      if (machine.watch.isPauseDue) yield;
    }
    for (const id of own) [this.starts[id], this.ends[id]] = [-1, -1];
    return facts;
  }

  private *derive(rule: Rule, sink: Sink): Pausable {
    const { store } = this.machine;
    if (rule.body.length === 0) store.relations[rule.head.relation].add(groundValues(rule, this.machine));
    else {
      this.frame.sink = sink;
      yield* this.machine.join(wholeQuery(rule, [], this.checks), rule.position).runPausably(this.frame);
    }
  }

  /** Ranks the rows of this round, and tells whether there are any. */
  private closeRound(own: readonly RelationId[], round: number): boolean {
    let hasGrown = false;
    for (const id of own) {
      const { size, rank } = this.machine.store.relations[id];
      for (let row = this.ends[id]; row < size; row++) rank[row] = round * RANK_STEP;
      hasGrown ||= size > this.ends[id];
      this.starts[id] = this.ends[id];
      this.ends[id] = size;
    }
    return hasGrown;
  }
}

/** The values of a fact with no body. */
export function groundValues(rule: Rule, machine: Machine): number[] {
  return rule.head.terms.map((term) => {
    if (term.kind === "symbol" || term.kind === "constant") return constantBits(machine.store, term);
    throw new Error("a fact has a variable that nothing binds");
  });
}
