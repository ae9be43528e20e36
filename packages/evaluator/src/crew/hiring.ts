import { addressSpaceCap } from "@backout/store/memory";
import type { Shared } from "../join/site.js";
import { Board } from "./board.js";
import { Crew } from "./crew.js";

/** An update shares only its joins, so it has to be so much larger before workers pay for their start. */
const UPDATE_FACTOR = 8;

/** Whether one engine has a crew. It gets one when a call has proved large, and loses it when the call ends. */
export class Hiring {
  /** The calling thread among them. */
  threads = 1;
  private crew: Crew | undefined = undefined;
  /** V8 is slow to free shared memory, so all its crews use one. */
  private board: Board | undefined = undefined;
  private workBefore = 0;

  constructor(private readonly shared: Shared) {}

  /**
   * Undefined while no worker has come. A profile is of one thread's time, and under a cap on the address space arrays do not
   * grow in place, so neither has a crew.
   */
  crewAtWork(isUpdate: boolean): Crew | undefined {
    const { watch, thresholds, profile } = this.shared;
    const least = thresholds.leastHiringWork * (isUpdate ? UPDATE_FACTOR : 1);
    if (this.crew === undefined && watch.work - this.workBefore >= least && !profile) this.hire();
    return this.crew?.hasWorkers ? this.crew : undefined;
  }

  hire(): Crew | undefined {
    const { store, watch } = this.shared;
    if (this.threads < 2 || Number.isFinite(addressSpaceCap())) return undefined;
    this.board ??= new Board();
    this.crew ??= new Crew(this.board, store, watch, this.threads);
    return this.crew;
  }

  async dismiss(): Promise<void> {
    const { crew } = this;
    this.crew = undefined;
    this.workBefore = this.shared.watch.work;
    await crew?.dismiss();
  }
}
