import { addressSpaceCap } from "@backout/store/memory";
import type { Shared } from "../join/shared.js";
import { Board } from "./board.js";
import { Team } from "./team.js";

/** Whether one engine has a team. It gets one when a call has proved large, and loses it when the call ends. */
export class Threads {
  /** The calling thread among them. */
  count = 1;
  private team: Team | undefined = undefined;
  /** V8 is slow to free shared memory, so all its teams use one. */
  private board: Board | undefined = undefined;
  private workBefore = 0;

  constructor(private readonly shared: Shared) {}

  /**
   * Undefined while no worker has come. A profile is of one thread's time, and under a cap on the address space arrays do not
   * grow in place, so neither has a team.
   */
  activeTeam(): Team | undefined {
    const { watch, thresholds, profile } = this.shared;
    if (this.team === undefined && watch.work - this.workBefore >= thresholds.leastWorkForWorkers && !profile)
      this.start();
    return this.team?.hasWorkers ? this.team : undefined;
  }

  start(): Team | undefined {
    const { store, watch } = this.shared;
    if (this.count < 2 || Number.isFinite(addressSpaceCap())) return undefined;
    this.board ??= new Board();
    this.team ??= new Team(this.board, store, watch, this.count);
    return this.team;
  }

  async stop(): Promise<void> {
    const { team } = this;
    this.team = undefined;
    this.workBefore = this.shared.watch.work;
    await team?.stop();
  }
}
