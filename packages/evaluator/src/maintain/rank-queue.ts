import type { RelationId } from "@backout/datalog/model";
import { IntList } from "@backout/store/memory";
import TinyQueue from "tinyqueue";

/** The rows of one rank, by relation. */
export interface Bucket {
  readonly rank: number;
  readonly rows: Map<RelationId, IntList>;
}

/** Rows to visit in order of rank. */
export class RankQueue {
  private readonly buckets = new Map<number, Bucket>();
  private readonly heap = new TinyQueue<Bucket>([], (a, b) => a.rank - b.rank);
  /** The lists of buckets that have been visited. Making and growing one costs more than filling it. */
  private readonly spare: IntList[] = [];
  private visited: Bucket | undefined = undefined;
  /** Rows come in runs of one rank and relation. */
  private lastRank = -1;
  private lastRelation = -1;
  private lastList = new IntList();

  push(rank: number, relation: RelationId, row: number): void {
    if (rank !== this.lastRank || relation !== this.lastRelation) {
      this.lastRank = rank;
      this.lastRelation = relation;
      this.lastList = this.listFor(rank, relation);
    }
    this.lastList.push(row);
  }

  /** Takes out the bucket of least rank. Its lists are valid until the next call. */
  pop(): Bucket | undefined {
    for (const list of this.visited?.rows.values() ?? []) this.spare.push(list);
    const bucket = this.heap.pop();
    this.visited = bucket;
    if (bucket === undefined) return undefined;
    this.buckets.delete(bucket.rank);
    this.lastRank = -1;
    return bucket;
  }

  private listFor(rank: number, relation: RelationId): IntList {
    let bucket = this.buckets.get(rank);
    if (bucket === undefined) {
      bucket = { rank, rows: new Map() };
      this.buckets.set(rank, bucket);
      this.heap.push(bucket);
    }
    let list = bucket.rows.get(relation);
    if (list === undefined) {
      list = this.spare.pop() ?? new IntList();
      list.length = 0;
      bucket.rows.set(relation, list);
    }
    return list;
  }
}
