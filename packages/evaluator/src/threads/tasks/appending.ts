import { BATCH, PRESENT, type Relation } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { type Origins, SharedOrigins } from "../../access/origins.js";
import type { Reader, Writer } from "../records.js";
import type { Job, Poster, Task } from "../task.js";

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

  /** Has one thread add them. Sharing that among two threads saved nothing, on Doop and on the standard workloads. */
  *append(team: Poster): Job {
    const { relation } = this;
    const most = relation.size + this.tuples;
    for (const origins of this.origins) origins.share(most);
    const isEmptied = relation.grow(most);
    const write = (record: Writer): void => {
      record.relation(relation);
      record.int(Number(isEmptied));
      record.int(this.rank);
      record.values(this.batches.view());
      record.int(this.origins.length);
      for (const origins of this.origins) origins.publish(record);
    };
    const replies = team.post("appendAll", 1, write, true);
    yield;
    relation.size = (replies(0) as Reader).int();
  }
}

export const appendAll: Task =
  (record, { board }) =>
  (_, reply) => {
    const [relation, isEmptied, rank, batches] = [record.relation(), record.int(), record.int(), record.values()];
    if (isEmptied) relation.refill();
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
