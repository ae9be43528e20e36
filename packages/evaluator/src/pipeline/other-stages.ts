import type { Frame } from "../compile/frame.js";
import { compiledFunction } from "../compile/functions.js";
import type { Site } from "../compile/site.js";
import { memory } from "./cells.js";
import type { StageLayout } from "./layout.js";
import { EXHAUSTED, Stage } from "./stage.js";

/** Gives its bindings first to the stages within it, each with its index as an **anchor**, and then on, by what those found. */
export class ExistsStage extends Stage {
  readonly anchor: number;
  /** Per binding, whether a match has been found. */
  readonly found = this.notes;
  private readonly work: StageLayout<"exists">["work"];
  private readonly first: number;
  private calls = 0;

  constructor(layout: StageLayout<"exists">, at: number, registerCount: number) {
    super(layout, at, registerCount);
    this.work = layout.work;
    this.anchor = layout.work.anchor;
    this.first = at + 1;
  }

  override open(frame: Frame, input: Int32Array, count: number): void {
    super.open(frame, input, count);
    this.calls = 0;
  }

  next(): number {
    const { cells, width } = memory;
    const { pairs, found, count, places, input } = this;
    if (++this.calls === 1) {
      for (let at = 0; at < count; at++) {
        cells[found + at] = 0;
        cells[pairs + width + at] = at;
      }
      for (let register = 0; register < places.length; register++) places[register] = input[register];
      places[this.anchor] = pairs + width;
      this.forward = this.first;
      return count;
    }
    if (this.calls > 2) return EXHAUSTED;
    const unwanted = Number(this.work.isNegated);
    let kept = 0;
    for (let at = 0; at < count; at++) {
      cells[pairs + kept] = at;
      kept += cells[found + at] ^ unwanted;
    }
    // Later stages may bind what only the stages within have read so far.
    places.fill(0);
    this.carryOn(kept, true);
    this.forward = this.work.after;
    return kept;
  }
}

export class FoundStage extends Stage {
  constructor(
    layout: StageLayout,
    at: number,
    registerCount: number,
    private readonly within: ExistsStage,
  ) {
    super(layout, at, registerCount);
  }

  next(): number {
    const { cells } = memory;
    const { found, anchor } = this.within;
    const anchors = this.input[anchor];
    for (let at = 0; at < this.count; at++) cells[found + cells[anchors + at]] = 1;
    return EXHAUSTED;
  }
}

/** See `generatePiece`. */
export type Piece = (cells: Int32Array, places: Int32Array, count: number, site: Site) => number;

/** Tests and computes, by generated code. Without loops over rows it is small, and many rules share it. */
export class PieceStage extends Stage {
  private readonly work: StageLayout<"piece">["work"];
  private readonly piece: Piece;
  private readonly arguments: Int32Array;
  private isDone = false;

  constructor(
    layout: StageLayout<"piece">,
    at: number,
    registerCount: number,
    private readonly site: Site,
  ) {
    super(layout, at, registerCount);
    const { source, reads, writes } = layout.work;
    this.work = layout.work;
    this.piece = compiledFunction<Piece>("function piece(cells, places, count, site)", source);
    const outputs = writes.map((register) => (this.vectorOf(register) < 0 ? this.notes : this.vectorOf(register)));
    this.arguments = Int32Array.of(...reads, this.pairs, ...outputs);
  }

  override open(frame: Frame, input: Int32Array, count: number): void {
    super.open(frame, input, count);
    this.isDone = false;
  }

  next(): number {
    const { cells } = memory;
    if (this.isDone) return EXHAUSTED;
    const { reads, writes } = this.work;
    this.isDone = true;
    for (let at = 0; at < reads.length; at++) this.arguments[at] = this.input[reads[at]];
    const count = this.piece(cells, this.arguments, this.count, this.site);
    this.carryOn(count, true);
    for (let at = 0; at < writes.length; at++) this.places[writes[at]] = this.arguments[reads.length + 1 + at];
    return count;
  }
}
