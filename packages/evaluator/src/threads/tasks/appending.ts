import { BATCH, PRESENT, type Relation } from "@backout/store";
import { enterAll } from "@backout/store/bulk";
import { IntList } from "@backout/store/memory";
import { type Origins, SharedOrigins } from "../../access/origins.js";
import type { Thresholds } from "../../thresholds.js";
import { URGENT_TASK } from "../board.js";
import type { Reader } from "../records.js";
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

  /** Has one thread add them. Sharing that by the table's stripes is slower on two cores, on Doop and on the standard workloads. */
  *append(team: Poster, { leastSplitRows }: Thresholds): Job {
    const { relation } = this;
    const most = relation.size + this.tuples;
    for (const origins of this.origins) origins.share(most);
    if (relation.size < leastSplitRows) relation.reserve(most);
    else if (relation.grow(most)) yield* refilling(team, relation);
    const replies = team.post("appendAll", 1, URGENT_TASK, (record) => {
      record.relation(relation);
      record.int(this.rank);
      record.values(this.batches.view());
      record.int(this.origins.length);
      for (const origins of this.origins) origins.publish(record);
    });
    yield;
    relation.size = (replies(0) as Reader).int();
  }
}

export const appendAll: Task =
  (record, { board }) =>
  (_, reply) => {
    const [relation, rank, batches] = [record.relation(), record.int(), record.values()];
    const origins = Array.from({ length: record.int() }, () => new SharedOrigins(record));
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

/** Enters all rows into a table that is empty. */
export function* refilling(team: Poster, relation: Relation): Job {
  const replies = team.post("refillTable", team.threads, URGENT_TASK, (record) => record.relation(relation));
  yield;
  for (const reply of allReplies(replies, team.threads)) relation.enterRows(reply.values());
}

export const refillTable: Task = (record, _, partitions) => {
  const relation = record.relation();
  return (partition, reply) => reply.values(enterAll(relation, 0, relation.size, { partition, partitions }));
};
