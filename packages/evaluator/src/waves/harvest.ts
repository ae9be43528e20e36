import { IntList, type Relation } from "@backout/store";
import type { Crew } from "../crew/crew.js";
import { Arrivals } from "../crew/tasks/appending.js";
import type { Derived } from "../crew/tasks/joining.js";
import type { Appender } from "../evaluate/appender.js";
import type { Sink } from "../join/frame.js";
import type { Shared } from "../join/site.js";
import type { Pausable } from "../limits/pausable.js";

/** The tuples of a wave that wait on the board, in order, since no thread may add one while another reads the store. */
export class Harvest {
  /** Whether the board ran full, so that the calling thread has stopped the others and added its tuples at once. */
  hasOverflowed = false;
  /** Per batch, its sink; and where it is, how many tuples it has, and whether they may spread a column. */
  private sinks: Appender[] = [];
  private readonly batches = new IntList();

  constructor(
    private readonly crew: Crew,
    private readonly shared: Shared,
  ) {}

  /** For a join that runs on the calling thread. */
  sinkFor(sink: Appender): Sink {
    const { board } = this.crew;
    const { batch, heights, relation } = sink;
    const flush = (count: number): void => {
      if (!this.hasOverflowed && board.hasRoomForOutput) {
        this.keep(sink, board.put(batch.subarray(0, count * relation.arity)), count, true);
        this.shared.watch.tick(count);
        return;
      }
      if (!this.hasOverflowed) {
        this.hasOverflowed = true;
        this.crew.cancel();
        this.addInTurn();
      }
      sink.flush(count);
    };
    return { batch, heights, flush };
  }

  take(sink: Appender, { batches, maySpread }: Derived): void {
    for (let at = 0; at < batches.length; at += 2) this.keep(sink, batches[at], batches[at + 1], maySpread);
  }

  /** Adds all that waits. Relations are added to side by side, and one that has more than its share by all threads. */
  *add(): Pausable {
    const { crew, sinks } = this;
    const { thresholds } = this.shared;
    const { items } = this.batches;
    let tuples = 0;
    for (let at = 0; at < sinks.length; at++) tuples += items[3 * at + 1];
    if (tuples < thresholds.leastCrewWork || sinks.some(({ anchors }) => anchors)) return this.addInTurn();
    const arrivals = new Map<Relation, Arrivals>();
    for (let at = 0; at < sinks.length; at++) {
      const { relation, round } = sinks[at];
      const [start, count] = [items[3 * at], items[3 * at + 1]];
      // A first tuple gives each column the value that the others are compared with.
      if (relation.size === 0) sinks[at].add(this.batchAt(at), count);
      else {
        if (items[3 * at + 2] !== 0) relation.spreadFor(this.batchAt(at), count);
        if (!arrivals.has(relation)) arrivals.set(relation, new Arrivals(relation, round.rank));
        arrivals.get(relation)?.add(sinks[at], start, count);
      }
    }
    this.clear();
    const most = Math.max(thresholds.leastSplitTuples, tuples / crew.threads);
    const jobs = [...arrivals.values()]
      .sort((a, b) => b.tuples - a.tuples)
      .map((it) => it.append(crew, it.tuples > most && it.relation.arity > 0, thresholds));
    yield* crew.finish(jobs.filter((job) => !job.next().done));
  }

  private addInTurn(): void {
    for (const [at, sink] of this.sinks.entries()) sink.add(this.batchAt(at), this.batches.items[3 * at + 1]);
    this.clear();
  }

  private batchAt(at: number): Int32Array {
    const { items } = this.batches;
    return this.crew.board.ints.subarray(
      items[3 * at],
      items[3 * at] + items[3 * at + 1] * this.sinks[at].relation.arity,
    );
  }

  private keep(sink: Appender, start: number, count: number, maySpread: boolean): void {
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
