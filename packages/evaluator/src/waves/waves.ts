import type { KeyIndex, Relation } from "@backout/store";
import type { Sink } from "../compile/frame.js";
import type { Shared } from "../join/shared.js";
import type { Stretch } from "../join/stretch.js";
import type { Pausable } from "../limits/pausable.js";
import { OverBudget } from "../limits/watch.js";
import type { Job, Replies } from "../threads/task.js";
import { extending } from "../threads/tasks/indexing.js";
import { derivedIn, postChunks } from "../threads/tasks/joining.js";
import type { Team } from "../threads/team.js";
import type { Threads } from "../threads/threads.js";
import type { Calls } from "./calls.js";
import { type JoinCall, MOST_CHUNK_ROWS } from "./join-call.js";
import { PendingTuples } from "./pending-tuples.js";

type Machine = Shared & { readonly calls: Calls; readonly threads: Threads };

const MOST_CALLS = 1024;
/** No call is started while so many waves' work of driving rows wait, since each row takes memory. */
const MOST_WAVES_AHEAD = 8;
/** Past this, a chunk's counts would not fit an int32. */
const MOST_CHUNK_WORK = 1 << 27;
/** In waves' work, how long a chunk runs before a budget counts. */
const SPARED_WAVES = 0.25;

/**
 * Runs calls of joins that do not see what the others derive, such as those of one round.
 *
 * A **wave** plans a stretch of each of some calls, extends the indexes, runs the stretches and adds their tuples, in an order
 * that only counts decide. One thread adds each tuple as it comes. A team runs the chunks in any order and adds the tuples
 * afterwards, in the same order as one thread. So every row gets the same id, and every later plan is the same too.
 *
 * With `mayBeGivenUp`, the store is still used after a budget or the limit on tuples has struck. Those then strike only between
 * two waves, or in a chunk too long for any thread but this one, so that they too leave the same rows.
 */
export function* runInWaves(machine: Machine, calls: Iterator<JoinCall>, mayBeGivenUp = false): Pausable {
  const { waveWork } = machine.thresholds;
  for (let waiting: JoinCall[] = [], hasMore = true; hasMore || waiting.length > 0; ) {
    machine.calls.keepOnly(waiting);
    const wave = new Wave(machine, mayBeGivenUp);
    try {
      let rows = waiting.reduce((sum, call) => sum + call.rowsLeft, 0);
      for (let at = 0; wave.expected < waveWork && at < MOST_CALLS; at++) {
        if (at === waiting.length) {
          if (!hasMore || rows > MOST_WAVES_AHEAD * waveWork) break;
          const next = calls.next();
          hasMore = !next.done;
          if (next.done) break;
          waiting.push(next.value);
          rows += next.value.rowsLeft;
        }
        wave.plan(waiting[at]);
        if (machine.watch.isPauseDue) yield;
      }
      yield* wave.run();
    } finally {
      wave.end();
    }
    if (mayBeGivenUp) machine.watch.checkAll();
    waiting = waiting.filter((call) => call.rowsLeft > 0);
  }
}

class Wave {
  expected = 0;
  private readonly calls: JoinCall[] = [];
  private readonly team: Team | undefined;
  /** The indexes that other threads are extending while this one plans. */
  private readonly extensions = new Map<KeyIndex, Job>();
  /** Of the stretches that are posted. One whose indexes are complete is posted as soon as it is planned. */
  private readonly replies = new Map<JoinCall, Replies>();

  constructor(
    private readonly machine: Machine,
    private readonly mayBeGivenUp: boolean,
  ) {
    if (mayBeGivenUp) machine.watch.spare(Number.POSITIVE_INFINITY);
    this.team = machine.threads.activeTeam();
    this.team?.board.wipe();
  }

  plan(call: JoinCall): void {
    call.plan(this.machine.thresholds.waveWork - this.expected, (relation, index, end) =>
      this.cover(relation, index, end),
    );
    this.expected += call.expected;
    this.calls.push(call);
    const { indexes } = (call.stretch as Stretch).kernel;
    const isReady = !call.isLocal && !indexes.some((index) => index && this.extensions.has(index));
    if (this.team && isReady && this.expected >= this.machine.thresholds.leastTeamWork) this.post(this.team, call);
  }

  *run(): Pausable {
    const { team, calls } = this;
    if (team) yield* team.finish([...this.extensions.values()]);
    this.extensions.clear();
    const [local, portable] = [calls.filter((call) => call.isLocal), calls.filter((call) => !call.isLocal)];
    if (team && this.expected >= this.machine.thresholds.leastTeamWork) yield* this.share(team, local, portable);
    else {
      for (const call of [...local, ...portable])
        for (let chunk = 0; call.reaches(chunk); chunk++) yield* this.runChunk(call, chunk, call.sink);
    }
    for (const call of calls) call.endStretch();
  }

  /** An index that an error has left half extended is built anew when it is next needed. */
  end(): void {
    if (this.mayBeGivenUp) this.machine.watch.spare(0);
    for (const index of this.extensions.keys()) index.clear();
  }

  private cover(relation: Relation, index: KeyIndex, end: number): void {
    const { team, extensions } = this;
    const { thresholds } = this.machine;
    if (extensions.has(index)) return;
    if (team === undefined || end - index.covered < thresholds.leastSharedWork) index.extend(end);
    else {
      const job = extending(team, relation, index, end);
      index.promised = end;
      extensions.set(index, job);
      job.next();
    }
  }

  private post(team: Team, call: JoinCall): Replies {
    const { machine } = this;
    const mostWork = this.mayBeGivenUp ? SPARED_WAVES * machine.thresholds.waveWork : MOST_CHUNK_WORK;
    const replies = postChunks(team, machine, call.stretch as Stretch, call.sink, mostWork);
    this.replies.set(call, replies);
    return replies;
  }

  private *runChunk(call: JoinCall, chunk: number, sink: Sink): Pausable {
    const { watch, thresholds } = this.machine;
    // A chunk that another thread may finish has done less, even with its driving rows.
    if (this.mayBeGivenUp) watch.spare(SPARED_WAVES * thresholds.waveWork + MOST_CHUNK_ROWS);
    yield* call.runChunk(chunk, sink);
    if (this.mayBeGivenUp) watch.spare(Number.POSITIVE_INFINITY);
  }

  private *share(team: Team, local: readonly JoinCall[], portable: readonly JoinCall[]): Pausable {
    const { machine } = this;
    const pending = new PendingTuples(team, machine);
    const replies = portable.map((call) => this.replies.get(call) ?? this.post(team, call));
    try {
      for (const call of local) {
        const sink = pending.sinkFor(call.sink);
        for (let chunk = 0; call.reaches(chunk); chunk++) yield* this.runChunk(call, chunk, sink);
      }
    } catch (error) {
      if (!(error instanceof OverBudget)) throw error;
      pending.giveUp();
      yield* team.drain();
      throw error;
    }
    yield* team.drain();
    for (const [at, call] of portable.entries()) {
      for (let chunk = 0; call.reaches(chunk); chunk++) {
        const derived = pending.isGivenUp ? undefined : derivedIn(replies[at](chunk));
        if (derived) {
          call.takeChunk(chunk, derived);
          pending.take(call.sink, derived);
        } else {
          yield* pending.add();
          yield* this.runChunk(call, chunk, call.sink);
        }
      }
    }
    yield* pending.add();
  }
}
