import type { KeyIndex, Relation } from "@backout/store";
import { findGroups, findRows } from "@backout/store/bulk";
import type { Chains } from "../access/chains.js";
import type { Frame } from "../compile/frame.js";
import type { Site } from "../compile/site.js";
import { eachOf, firstOf, keepInState, memory } from "./cells.js";
import type { StageLayout } from "./layout.js";
import type { ExistsStage } from "./other-stages.js";
import { EXHAUSTED, Stage } from "./stage.js";

const ALL = 0x3fffffff;
const NO_BLOCKS = new Int32Array(1);

/**
 * Extends each binding by the rows that match an atom, in the order of nested loops.
 *
 * Within an `exists`, one match is enough. There it takes the rows in **passes**: one of each binding, then the next two, and so on,
 * and leaves out the bindings that have found theirs. So it visits at most twice the rows that a loop would.
 */
export class LookupStage extends Stage {
  private readonly work: StageLayout<"lookup">["work"];
  private readonly relation: Relation;
  private readonly keyPlaces: Int32Array;
  private binding = 0;
  /** Counted among a binding's rows: where the pass starts and ends, and how far it is with the binding at hand. */
  private start = 0;
  private end = ALL;
  private given = 0;
  private needsPass = false;
  /** Where each binding's anchor is, and the anchors' marks; both 0 outside an `exists`. */
  private anchors = 0;
  private found = 0;

  constructor(
    layout: StageLayout<"lookup">,
    at: number,
    registerCount: number,
    private readonly site: Site,
    private readonly within: ExistsStage | undefined,
  ) {
    super(layout, at, registerCount);
    this.work = layout.work;
    this.relation = site.relations[layout.work.operand];
    this.keyPlaces = new Int32Array(layout.work.key.length);
  }

  override open(frame: Frame, input: Int32Array, count: number): void {
    const { cells } = memory;
    const { work, site, within, keyPlaces, relation, notes } = this;
    super.open(frame, input, count);
    this.binding = this.start = this.given = 0;
    this.end = within ? 1 : ALL;
    this.needsPass = false;
    this.anchors = within ? input[within.anchor] : 0;
    this.found = within ? within.found : 0;
    for (let at = 0; at < keyPlaces.length; at++) {
      // The candidates' vector is free until the rows have been found.
      if (work.key[at] < 0) cells[this.pairs + at] = relation.columns[at][0];
      keyPlaces[at] = work.key[at] < 0 ? ~(this.pairs + at) : input[work.key[at]];
    }
    if (work.path === "row") findRows(relation, cells, keyPlaces, count, notes);
    else if (work.path === "index") findGroups(site.indexes[work.operand] as KeyIndex, cells, keyPlaces, count, notes);
    else if (work.path === "seek") cells.fill(0, notes, notes + count);
    if (work.counter >= 0) site.counts[2 * work.counter] += count;
    this.visits += count;
  }

  next(frame: Frame): number {
    const { work, site, relation, pairs } = this;
    if (this.binding === this.count) {
      if (!this.needsPass) return EXHAUSTED;
      this.given = this.start = this.end;
      this.end = Math.min(ALL, 2 * this.end + 1);
      this.binding = 0;
      this.needsPass = false;
    }
    let count = this.takeRows(frame);
    this.visits += count;
    if (work.counter >= 0) site.counts[2 * work.counter + 1] += count;
    count = this.keepMatching(work, relation, count);
    if (work.state !== "any")
      count = keepInState(relation.state, work.state === "positive" ? frame.positive : frame.negative, pairs, count);
    if (count === 0) return 0;
    this.carryOn(count, work.path === "row");
    this.bind(work, relation, count);
    return count;
  }

  private takeRows(frame: Frame): number {
    const { site } = this;
    const { path, operand } = this.work;
    const limit = site.limits[operand];
    if (path === "row") return this.takeGroups(NO_BLOCKS, limit);
    if (path === "index") return this.takeGroups((site.indexes[operand] as KeyIndex).blocks, limit);
    if (path === "seek") return this.takeSought(site.chains[operand] as Chains, limit);
    return path === "split" ? this.takeRange(frame.from, frame.to) : this.takeRange(0, limit);
  }

  /** The notes have each binding's group. */
  private takeGroups(blocks: Int32Array, limit: number): number {
    const { cells, width } = memory;
    const { pairs, notes, start, end, count: bindings } = this;
    let { binding, given } = this;
    let count = 0;
    for (; binding < bindings && count < width; binding++, given = start) {
      const group = cells[notes + binding];
      if (group === 0 || this.hasFound(binding)) continue;
      if (group > 0) {
        cells[pairs + count] = binding;
        cells[pairs + width + count] = group - 1;
        count += Number(group <= limit && start === 0);
        continue;
      }
      const size = blocks[-group];
      const last = Math.min(size, end);
      const stop = Math.min(last, given + width - count);
      for (; given < stop; given++) {
        const row = blocks[1 - group + given];
        if (row >= limit) break;
        cells[pairs + count] = binding;
        cells[pairs + width + count++] = row;
      }
      if (given < stop) continue;
      if (stop < last) break;
      if (last < size) this.needsPass = true;
    }
    this.binding = binding;
    this.given = given;
    return count;
  }

  private takeRange(from: number, to: number): number {
    const { cells, width } = memory;
    const { pairs, start, count: bindings } = this;
    const last = Math.min(to - from, this.end);
    let { binding, given } = this;
    let count = 0;
    for (; binding < bindings && count < width; binding++, given = start) {
      if (this.hasFound(binding)) continue;
      for (const stop = Math.min(last, given + width - count); given < stop; given++) {
        cells[pairs + count] = binding;
        cells[pairs + width + count++] = from + given;
      }
      if (given < last) break;
      if (last < to - from) this.needsPass = true;
    }
    this.binding = binding;
    this.given = given;
    return count;
  }

  /** The notes have the row from which each binding seeks on. */
  private takeSought(chains: Chains, limit: number): number {
    const { cells, width } = memory;
    const { pairs, notes, start, end, count: bindings } = this;
    const place = this.keyPlaces[0];
    let { binding, given } = this;
    let count = 0;
    for (; binding < bindings && count < width; binding++, given = start) {
      if (this.hasFound(binding)) continue;
      const value = cells[firstOf(place) + (binding & eachOf(place))];
      let row = cells[notes + binding];
      for (const stop = Math.min(end, given + width - count); given < stop && row < limit; given++, row++) {
        row = chains.seek(value, row, limit);
        if (row === limit) break;
        cells[pairs + count] = binding;
        cells[pairs + width + count++] = row;
      }
      cells[notes + binding] = row;
      if (row === limit) continue;
      if (given < end) break;
      this.needsPass = true;
    }
    this.binding = binding;
    this.given = given;
    return count;
  }

  private hasFound(binding: number): boolean {
    const { cells } = memory;
    return this.found !== 0 && cells[this.found + cells[this.anchors + binding]] !== 0;
  }
}
