import type { Frame } from "../compile/frame.js";
import { VISITS_PER_LOOK, VISITS_PER_TICK } from "../compile/looks.js";
import type { Site } from "../compile/site.js";
import type { Pausable } from "../limits/pausable.js";
import { memory } from "./cells.js";
import { DriverStage, MembersStage } from "./driving-stages.js";
import { type Layout, Register, type StageLayout } from "./layout.js";
import { LookupStage } from "./lookup-stage.js";
import { ExistsStage, FoundStage, PieceStage } from "./other-stages.js";
import { EXHAUSTED, type Stage } from "./stage.js";
import { TuplesStage } from "./tuples-stage.js";

/**
 * Runs a plan on hundreds of bindings at a time, and gives what its nested loops would.
 *
 * A join waits mostly for memory. Nested loops wait for one miss after another, and here the misses of a whole vector overlap.
 * All rules also share these few loops, where V8 would optimise each rule's own for longer than it then runs, once on every thread.
 */
export class Pipeline {
  private readonly stages: Stage[] = [];
  /** By register: where the one binding is that a run starts from. */
  private readonly places: Int32Array;
  private readonly tuples: TuplesStage;
  private at = -1;
  private visits = 0;

  constructor(
    private readonly layout: Layout,
    private readonly site: Site,
  ) {
    for (const [at, stage] of layout.stages.entries()) this.stages.push(this.stageFor(stage, at));
    this.tuples = this.stages[this.stages.length - 1] as TuplesStage;
    this.places = new Int32Array(layout.registerCount);
    this.places[Register.rank] = ~Register.rank;
    for (let at = Register.firstConstant; at < Register.firstConstant + layout.constantCount; at++)
      this.places[at] = ~at;
  }

  run(frame: Frame): void {
    this.begin(frame);
    while (this.advance(frame));
    this.end(frame);
  }

  /** Another pipeline may use the cells during a pause. */
  *runPausably(frame: Frame): Pausable {
    this.begin(frame);
    while (this.advance(frame)) {
      const kept = memory.cells.slice(0, this.layout.cellCount);
      yield;
      memory.cells.set(kept);
    }
    this.end(frame);
  }

  private begin(frame: Frame): void {
    const { cells } = memory;
    const { constants } = this.site;
    cells[Register.rank] = 0;
    for (let at = 0; at < this.layout.constantCount; at++) cells[Register.firstConstant + at] = constants[at];
    this.tuples.waiting = 0;
    this.at = this.visits = 0;
    for (const stage of this.stages) stage.visits = 0;
    this.stages[0].open(frame, this.places, 1);
  }

  /** Goes on to the end, or until a pause is due, and tells which. */
  private advance(frame: Frame): boolean {
    const { stages } = this;
    while (this.at >= 0) {
      const stage = stages[this.at];
      const count = stage.next(frame);
      if (count === EXHAUSTED) this.at = stage.back;
      else if (count > 0) {
        const next = stages[stage.forward];
        next.back = this.at;
        next.open(frame, stage.places, count);
        this.at = stage.forward;
      }
      this.visits += stage.visits;
      stage.visits = 0;
      if (this.visits < VISITS_PER_LOOK) continue;
      this.visits -= VISITS_PER_LOOK;
      if (this.site.runtime.tick(VISITS_PER_LOOK / VISITS_PER_TICK)) return true;
    }
    return false;
  }

  private end(frame: Frame): void {
    if (this.tuples.waiting > 0) frame.sink?.flush(this.tuples.waiting);
    this.site.runtime.tick((this.visits / VISITS_PER_TICK) | 0);
  }

  private stageFor(layout: StageLayout, at: number): Stage {
    const { site } = this;
    const { registerCount } = this.layout;
    const { work } = layout;
    const within = this.stages[layout.within] as ExistsStage;
    switch (work.kind) {
      case "driver":
        return new DriverStage({ ...layout, work }, at, registerCount);
      case "members":
        return new MembersStage({ ...layout, work }, at, registerCount);
      case "lookup":
        return new LookupStage({ ...layout, work }, at, registerCount, site, within);
      case "piece":
        return new PieceStage({ ...layout, work }, at, registerCount, site);
      case "exists":
        return new ExistsStage({ ...layout, work }, at, registerCount);
      case "found":
        return new FoundStage(layout, at, registerCount, within);
      case "tuples":
        return new TuplesStage({ ...layout, work }, at, registerCount);
    }
  }
}
