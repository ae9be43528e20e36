import { BATCH, type KeyIndex, type Relation } from "@backout/store";
import type { GuardedRows } from "../access/guarded-rows.js";
import type { PartialIndex } from "../access/partial-index.js";
import { findGroup, findRow } from "../access/probes.js";
import { VISITS_PER_TICK } from "../compile/looks.js";
import type { Lookup, Pattern, Script } from "../compile/script.js";
import type { Frame, Sink } from "./frame.js";
import type { Site } from "./site.js";

/** As the lookup at which to go on: the driving rows. */
const NEXT_DRIVING_ROW = -1;
const NO_ROWS = new Int32Array(0);

/**
 * Runs a script, and gives what its generated code would.
 *
 * A small update runs hundreds of joins on a few rows each. Compiling one takes longer than that, and its code is slow
 * until V8 has optimised it. These functions are shared by all joins, so they have been optimised long since.
 */
export class Interpreter {
  hasGivenUp = false;
  private readonly registers: Int32Array;
  /** Per lookup, the row at hand. */
  private readonly rows: Int32Array;
  private atDriver = 0;
  private drivingRank = 0;
  private count = 0;
  private visits = 0;

  constructor(
    private readonly script: Script,
    private readonly site: Site,
  ) {
    this.registers = new Int32Array(script.registerCount);
    this.registers.set(site.constants);
    this.rows = new Int32Array(script.lookups.length);
  }

  /**
   * A script cannot pause, so it gives up a call that proves long, and sets `frame.to` to the driving row at which
   * generated code is to go on. That derives some of the row's tuples again, which no sink minds.
   */
  run(frame: Frame): void {
    const { script } = this;
    const { picks, rows, to } = frame;
    const driver = frame.driver as Relation;
    const { rank } = driver;
    this.count = this.visits = 0;
    for (let pick = frame.from; pick < to; pick++) {
      this.atDriver = picks[pick];
      const row = script.isRanged ? this.atDriver : rows[this.atDriver];
      if (!this.matches(script.driver, driver, row)) continue;
      this.drivingRank = row < rank.length ? rank[row] : 0;
      const written = frame.out.length;
      this.match(frame, 0, script.isDriverRanked ? this.drivingRank : 0);
      if (!this.hasGivenUp) continue;
      frame.out.length = written;
      frame.to = pick;
      break;
    }
    if (this.count > 0) frame.sink?.flush(this.count);
    this.site.runtime.tick((this.visits / VISITS_PER_TICK) | 0);
  }

  /** Matches the lookups from `at` on, given the greatest rank so far. Gives the lookup at which to go on. */
  private match(frame: Frame, at: number, rank: number): number {
    const { lookups, mostVisits } = this.script;
    if (this.visits > mostVisits) {
      this.hasGivenUp = true;
      return NEXT_DRIVING_ROW;
    }
    if (at === lookups.length) return this.output(frame, rank);
    const lookup = lookups[at];
    if (!lookup.isNegated) return this.eachRow(frame, at, lookup.checksState ? frame.positive : 0, rank);
    const isAbsent = this.eachRow(frame, at, lookup.checksState ? frame.negative : 0, rank) === at;
    return isAbsent ? this.match(frame, at + 1, rank) : at;
  }

  /** Takes each row of a lookup that is in `state`, or in any if that is 0, until `take` says to go on further out. */
  private eachRow(frame: Frame, at: number, state: number, rank: number): number {
    const { site, registers } = this;
    const lookup = this.script.lookups[at];
    const { path, key, counter } = lookup;
    const relation = site.relations[at];
    const limit = site.limits[at];
    let list: Int32Array = NO_ROWS;
    let next = 0;
    let end = limit;
    let visits = 0;
    if (path === "row") {
      next = findRow(relation, key, registers);
      end = next < 0 ? next : next + 1;
    } else if (path === "index" || path === "guard") {
      const index = site.indexes[at] as KeyIndex;
      const group = findGroup(index, key, registers);
      if (path === "guard") {
        const guard = site.guards[at] as GuardedRows;
        end = guard.pick(index, group);
        list = guard.rows;
        visits = guard.dropped;
      } else if (group < 0) {
        list = index.blocks;
        next = 1 - group;
        end = next + list[-group];
      } else {
        next = Math.max(0, group - 1);
        end = group;
      }
    }
    let resume = at;
    for (; next < end && resume >= at; next++) {
      if (path === "seek") next = (site.partials[at] as PartialIndex).seek(registers[key[0]], next, end);
      const row = list === NO_ROWS ? next : list[next];
      if (row >= limit) break;
      visits++;
      if ((state !== 0 && (relation.state[row] & state) === 0) || !this.matches(lookup, relation, row)) continue;
      resume = this.take(frame, at, lookup, row, rank);
    }
    this.visits += visits + 1;
    if (counter >= 0) {
      site.counts[2 * counter]++;
      site.counts[2 * counter + 1] += visits;
    }
    return Math.min(resume, at);
  }

  /** For a negation, `rank` is negative while its premises are listed, and otherwise one row settles it. */
  private take(frame: Frame, at: number, lookup: Lookup, row: number, rank: number): number {
    const { script } = this;
    if (lookup.isNegated) {
      if (rank >= 0) return at - 1;
      frame.out.push(lookup.tag);
      frame.out.push(row);
      return at;
    }
    const relation = this.site.relations[at];
    let greatest = rank;
    if (lookup.isOwn && (script.tracksRanks || script.isFounded)) {
      const own = relation.rank[row];
      if (script.isFounded && own >= this.drivingRank) return at;
      if (script.output === "height" && own + 1 >= frame.heights[this.atDriver]) return at;
      greatest = Math.max(rank, own);
    }
    this.rows[at] = row;
    const resume = this.match(frame, at + 1, greatest);
    // Once a settled row has matched, any other would give the same derivations with one more premise.
    const isLast = lookup.once && (script.output !== "premises" || (relation.state[row] & frame.settled) !== 0);
    return isLast ? Math.min(resume, at - 1) : resume;
  }

  private matches({ binds, tests }: Pattern, { columns, masks }: Relation, row: number): boolean {
    const { registers } = this;
    for (let at = 0; at < binds.length; at += 2) registers[binds[at + 1]] = columns[binds[at]][row & masks[binds[at]]];
    for (let at = 0; at < tests.length; at += 2)
      if (registers[tests[at + 1]] !== columns[tests[at]][row & masks[tests[at]]]) return false;
    return true;
  }

  private output(frame: Frame, rank: number): number {
    const { script, registers, atDriver } = this;
    if (script.output === "premises") return this.outputPremises(frame);
    if (script.output === "height") {
      if (rank + 1 < frame.heights[atDriver]) frame.heights[atDriver] = rank + 1;
      return rank < this.drivingRank ? NEXT_DRIVING_ROW : script.lastShaping;
    }
    const { head } = script;
    const sink = frame.sink as Sink;
    for (let column = 0; column < head.length; column++)
      sink.batch[head.length * this.count + column] = registers[head[column]];
    if (script.tracksRanks) sink.heights[this.count] = rank + 1;
    if (++this.count === BATCH) {
      sink.flush(BATCH);
      this.count = 0;
    }
    return script.lastShaping;
  }

  private outputPremises(frame: Frame): number {
    const { lookups, isFounded } = this.script;
    const { out } = frame;
    out.push(this.atDriver);
    out.push(0);
    const start = out.length;
    for (let at = 0; at < lookups.length; at++) {
      if (lookups[at].isNegated || (this.site.relations[at].state[this.rows[at]] & frame.settled) !== 0) continue;
      out.push(lookups[at].tag);
      out.push(this.rows[at]);
    }
    for (let at = 0; at < lookups.length && frame.doubtful !== 0; at++)
      if (lookups[at].isNegated) this.eachRow(frame, at, frame.doubtful, -1);
    out.items[start - 1] = out.length - start;
    return isFounded ? NEXT_DRIVING_ROW : lookups.length;
  }
}
