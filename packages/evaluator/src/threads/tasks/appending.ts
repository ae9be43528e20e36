import { BATCH, PRESENT, type Relation } from "@backout/store";
import { NewRows, TablePartition } from "@backout/store/bulk";
import { IntList } from "@backout/store/memory";
import { type Origins, SharedOrigins } from "../../access/origins.js";
import type { Thresholds } from "../../thresholds.js";
import { URGENT_TASK } from "../board.js";
import type { Reader, Writer } from "../records.js";
import { allReplies, type Job, type Poster, type Task } from "../task.js";

/** A batch is three int32s: where its tuples are on the board, how many, and the place of its origins or -1. */
const FIELDS = 3;
const rowsOfBatch = new Int32Array(BATCH);

/** The tuples that a wave has derived for one relation, in order. */
export class Arrivals {
  tuples = 0;
  private readonly batches = new IntList();
  private readonly origins: Origins[] = [];

  constructor(
    readonly relation: Relation,
    private readonly rank: number,
  ) {}

  add(origins: Origins | undefined, start: number, count: number): void {
    if (origins && this.origins.at(-1) !== origins) this.origins.push(origins);
    this.batches.push(start);
    this.batches.push(count);
    this.batches.push(origins ? this.origins.length - 1 : -1);
    this.tuples += count;
  }

  /** Adds them as one thread would, one after another. With `isSplit`, all threads share that by the table's stripes. */
  *append(team: Poster, isSplit: boolean, { leastSplitRows }: Thresholds): Job {
    const { relation } = this;
    const most = relation.size + this.tuples;
    for (const origins of this.origins) origins.share(most);
    if (relation.size < leastSplitRows) relation.reserve(most);
    else if (relation.grow(most)) yield* refilling(team, relation);
    if (isSplit) yield* this.appendInParts(team);
    else {
      const replies = team.post("appendAll", 1, URGENT_TASK, (record) => this.publish(record));
      yield;
      relation.size = (replies(0) as Reader).int();
    }
  }

  private *appendInParts(team: Poster): Job {
    const { relation, tuples } = this;
    const { threads, board } = team;
    const claiming = team.post("claimRows", threads, URGENT_TASK, (record) => this.publish(record));
    yield;
    const claimed = allReplies(claiming, threads);
    const length = NewRows.lengthFor(tuples);
    const winners = board.allocate(length);
    const bits = claimed.map((reply) => reply.values());
    const size = new NewRows(board.ints.subarray(winners, winners + length)).gather(bits, relation.size);
    const settling = team.post("settleRows", threads, URGENT_TASK, (record) => {
      this.publish(record);
      record.int(winners);
      record.int(length);
      for (const reply of claimed) record.int(reply.place);
    });
    yield;
    relation.size = size;
    for (const reply of allReplies(settling, threads)) relation.enterRows(reply.values());
  }

  private publish(record: Writer): void {
    record.relation(this.relation);
    record.int(this.rank);
    record.int(this.tuples);
    record.values(this.batches.view());
    record.int(this.origins.length);
    for (const origins of this.origins) origins.publish(record);
  }
}

/** `Arrivals`, as a task reads them. */
class Load {
  readonly relation: Relation;
  readonly rank: number;
  readonly tuples: number;
  readonly batches: Int32Array;
  readonly origins: SharedOrigins[] = [];

  constructor(record: Reader) {
    this.relation = record.relation();
    this.rank = record.int();
    this.tuples = record.int();
    this.batches = record.values();
    for (let left = record.int(); left > 0; left--) this.origins.push(new SharedOrigins(record));
  }
}

/** Enters all rows into a table that is empty. */
export function* refilling(team: Poster, relation: Relation): Job {
  const replies = team.post("refillTable", team.threads, URGENT_TASK, (record) => record.relation(relation));
  yield;
  for (const reply of allReplies(replies, team.threads)) relation.enterRows(reply.values());
}

export const refillTable: Task = (record, _, parts) => {
  const relation = record.relation();
  return (part, reply) => reply.values(new TablePartition(relation, { partition: part, partitions: parts }).refill());
};

export const appendAll: Task =
  (record, { board }) =>
  (_, reply) => {
    const { relation, rank, batches, origins } = new Load(record);
    const first = relation.size;
    for (let at = 0; at < batches.length; at += FIELDS) {
      const count = batches[at + 1];
      relation.appendAll(board.ints.subarray(batches[at], batches[at] + count * relation.arity), count, rowsOfBatch);
      if (batches[at + 2] >= 0) origins[batches[at + 2]].markAlone(rowsOfBatch, count);
    }
    relation.state.fill(PRESENT, first, relation.size);
    relation.rank.fill(rank, first, relation.size);
    reply.int(relation.size);
  };

export const claimRows: Task = (record, { board }, parts) => {
  const { relation, tuples, batches } = new Load(record);
  return (part, reply) => {
    const own = new TablePartition(relation, { partition: part, partitions: parts });
    const repeatEnds = new Int32Array(batches.length / FIELDS);
    for (let at = 0, position = 0; at < batches.length; position += batches[at + 1], at += FIELDS) {
      own.claim(board.ints, batches[at], batches[at + 1], position, batches[at + 2] >= 0);
      repeatEnds[at / FIELDS] = own.repeats.length;
    }
    const claims = own.claims.view();
    for (const values of [NewRows.bitsOf(claims, tuples), claims, repeatEnds, own.repeats.view()]) reply.values(values);
  };
};

/** Each part settles the claims of one part of `claimRows`, and writes the new rows of a stretch of the batches. */
export const settleRows: Task = (record, context, parts) => {
  const { ints } = context.board;
  const { relation, rank, tuples, batches, origins } = new Load(record);
  const [start, length] = [record.int(), record.int()];
  const winners = new NewRows(ints.subarray(start, start + length));
  const claimed = Array.from({ length: parts }, () => record.at(record.int()));
  const added = winners.rowAt(tuples) - relation.size;
  return (part, reply) => {
    const [claims, repeatEnds, repeats] = [claimed[part].values(), claimed[part].values(), claimed[part].values()];
    const slotless = new IntList();
    winners.settle(relation, claims, slotless);
    reply.values(slotless.view());
    for (let at = 0, position = 0, repeat = 0; at < batches.length; position += batches[at + 1], at += FIELDS) {
      const marks: SharedOrigins | undefined = batches[at + 2] < 0 ? undefined : origins[batches[at + 2]];
      for (const end = repeatEnds[at / FIELDS]; repeat < end; repeat++)
        marks?.mark(repeats[repeat] < 0 ? winners.rowAt(-1 - repeats[repeat]) : repeats[repeat]);
      const [from, to] = [winners.rowAt(position), winners.rowAt(position + batches[at + 1])];
      if (from === to || Math.floor(((from - relation.size) * parts) / added) !== part) continue;
      winners.write(relation, ints, batches[at], batches[at + 1], position);
      relation.state.fill(PRESENT, from, to);
      relation.rank.fill(rank, from, to);
      marks?.markRange(from, to);
    }
  };
};
