import type { Relation } from "@backout/store";
import { IntList } from "@backout/store/memory";
import type { Sink } from "../compile/frame.js";
import type { Shared } from "../join/shared.js";
import type { WaveSink } from "../join/stretch.js";
import type { Pausable } from "../limits/pausable.js";
import { Arrivals } from "../threads/tasks/appending.js";
import type { Derived } from "../threads/tasks/joining.js";
import type { Team } from "../threads/team.js";

/** A batch is three int32s: where its tuples are, how many, and whether they may spread a column. */
const FIELDS = 3;

/** The tuples of a wave that wait on the board, in order, since no thread may add one while another reads the store. */
export class PendingTuples {
  /** Whether the calling thread has stopped the others and adds its tuples at once, as it does when the board runs full. */
  isGivenUp = false;
  private sinks: WaveSink[] = [];
  private readonly batches = new IntList();

  constructor(
    private readonly team: Team,
    private readonly shared: Shared,
  ) {}

  /** For a join that runs on the calling thread. */
  sinkFor(sink: WaveSink): Sink {
    const { board } = this.team;
    const { batch, heights, relation } = sink;
    const flush = (count: number): void => {
      if (this.isGivenUp || !board.hasRoomForOutput) {
        this.giveUp();
        sink.flush(count);
        return;
      }
      const length = count * relation.arity;
      const start = board.allocate(length + Math.min(count, heights.length));
      board.ints.set(batch.subarray(0, length), start);
      board.ints.set(heights.subarray(0, count), start + length);
      this.keep(sink, start, count, true);
      this.shared.watch.tick(count);
    };
    return { batch, heights, flush };
  }

  take(sink: WaveSink, { batches, maySpread }: Derived): void {
    for (let at = 0; at < batches.length; at += 2) this.keep(sink, batches[at], batches[at + 1], maySpread);
  }

  /** What the other threads derive from now on is left out, so it does no harm that the store changes under them. */
  giveUp(): void {
    if (!this.isGivenUp) this.team.cancel();
    this.isGivenUp = true;
    this.addInTurn();
  }

  /** Adds all that waits. A first evaluation adds to its relations side by side. */
  *add(): Pausable {
    const { team, sinks } = this;
    const { thresholds } = this.shared;
    const { items } = this.batches;
    let tuples = 0;
    const counts = new Map<Relation, number>();
    for (const [at, { relation }] of sinks.entries()) {
      tuples += items[FIELDS * at + 1];
      counts.set(relation, (counts.get(relation) ?? 0) + items[FIELDS * at + 1]);
    }
    if (tuples < thresholds.leastTeamWork || sinks.some(({ appendedRank }) => appendedRank === undefined))
      return this.addInTurn();
    const arrivals = new Map<Relation, Arrivals>();
    const few: number[] = [];
    for (const [at, sink] of sinks.entries()) {
      const { relation, appendedRank = 0, origins } = sink;
      const count = items[FIELDS * at + 1];
      if ((counts.get(relation) as number) < thresholds.leastSharedWork) few.push(at);
      // A first tuple gives each column the value that the others are compared with.
      else if (relation.size === 0) sink.add(this.batchAt(at), count, sink.heights);
      else {
        if (items[FIELDS * at + 2] !== 0) relation.spreadFor(this.batchAt(at), count);
        if (!arrivals.has(relation)) arrivals.set(relation, new Arrivals(relation, appendedRank));
        arrivals.get(relation)?.add(origins, items[FIELDS * at], count);
      }
    }
    const jobs = [...arrivals.values()]
      .sort((a, b) => b.tuples - a.tuples)
      .map((it) => it.append(team))
      .filter((job) => !job.next().done);
    for (const at of few) sinks[at].add(this.batchAt(at), items[FIELDS * at + 1], sinks[at].heights);
    this.clear();
    yield* team.finish(jobs);
  }

  private addInTurn(): void {
    const { sinks } = this;
    const { items } = this.batches;
    for (const [at, sink] of sinks.entries()) {
      const [batch, count] = [this.batchAt(at), items[FIELDS * at + 1]];
      sink.add(batch, count, batch.subarray(count * sink.relation.arity));
    }
    this.clear();
  }

  /** With room for heights. */
  private batchAt(at: number): Int32Array {
    const { items } = this.batches;
    const start = items[FIELDS * at];
    return this.team.board.ints.subarray(start, start + items[FIELDS * at + 1] * (this.sinks[at].relation.arity + 1));
  }

  private keep(sink: WaveSink, start: number, count: number, maySpread: boolean): void {
    this.sinks.push(sink);
    this.batches.push(start);
    this.batches.push(count);
    this.batches.push(Number(maySpread));
  }

  private clear(): void {
    this.sinks = [];
    this.batches.length = 0;
  }
}
