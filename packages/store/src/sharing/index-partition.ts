import { IntList } from "../int-list.js";
import { CHUNK, chunk, KeyIndex, SLAB } from "../key-index.js";
import { IN_STRIPE, type Partition, partitionOf } from "./stripes.js";
import type { WireWriter } from "./wire.js";

/** One partition of extending an index: the keys of some stripes. See `KeyIndex.openToPartitions`. */
export class IndexPartition extends KeyIndex {
  private readonly spills = new IntList();
  private slabEnd = 0;
  /** Its one element is how much of the blocks all partitions have taken. */
  private taken: Int32Array = new Int32Array(1);

  constructor(whole: KeyIndex) {
    super(whole.relation, whole.key);
    this.copy(whole);
  }

  /** Enters the partition's rows below `end`, and writes what `KeyIndex.closePartitions` reads. */
  enterPartition(end: number, { partition, partitions }: Partition, taken: Int32Array, report: WireWriter): void {
    const { hashes, rows } = chunk;
    const mask = this.slots.length - 2;
    this.taken = taken;
    this.groups = this.used = 0;
    // The blocks that were outgrown earlier can be given out by one partition only.
    if (partition > 0) this.free.fill(0);
    for (let first = this.covered, own = 0; first < end; ) {
      const count = Math.min(CHUNK - own, end - first);
      this.hashRows(first, count, own);
      for (let at = own, last = own + count; at < last; at++) {
        const hash = hashes[at];
        hashes[own] = hash;
        rows[own] = rows[at];
        own += Number(partitionOf((hash << 1) & mask, partitions) === partition);
      }
      first += count;
      if (2 * own < CHUNK && first < end) continue;
      this.enterChunk(own, IN_STRIPE);
      own = 0;
    }
    report.int(this.groups);
    for (const first of this.free) {
      let last = first;
      while (partition > 0 && last !== 0 && this.blocks[last] !== 0) last = this.blocks[last];
      report.int(first);
      report.int(last);
    }
    report.int(this.spills.length);
    for (const row of this.spills.view()) report.int(row);
  }

  protected override spill(row: number): void {
    this.spills.push(row);
  }

  protected override newBlock(length: number): number {
    if (length > SLAB / 8) return Atomics.add(this.taken, 0, length);
    if (this.used + length > this.slabEnd) {
      this.used = Atomics.add(this.taken, 0, SLAB);
      this.slabEnd = this.used + SLAB;
    }
    this.used += length;
    return this.used - length;
  }
}
