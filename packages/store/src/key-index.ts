import type { IndexHandle } from "@backout/protocol";
import type { RowTable } from "./batch.js";
import type { Export, Import, Source } from "./handle.js";
import { scramble, weightOf } from "./hash.js";
import { growableInts, growInts, MAX_BYTES, powerOfTwoFor, sharedInts } from "./memory.js";
import { takeMemory } from "./memory-limit.js";
import { type GroupProbe, groupProbe } from "./probes.js";
import { scratchOf } from "./scratch.js";
import { NO_STRIPES } from "./sharing/stripes.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";
import { doubleSlots, isCrowded, startDoubling } from "./slots.js";

export const CHUNK = 256;
/** The rows that are being entered. The last hash takes what the read-ahead read, so that the reads are not optimised away. */
export const chunk = scratchOf(["hashes", "rows"], CHUNK + 1);
/** An `IndexPartition` takes so many int32s of the blocks at a time. */
export const SLAB = 1 << 12;
/** In the blocks, with those that its group has outgrown. */
const BYTES_PER_ROW = 16;

/**
 * The rows of a relation, grouped by the values of some columns. A group's rows lie together and ascending, so a join
 * reads them without chasing pointers, and can stop at the first row that is too new.
 *
 * `slots` is a linear-probing table of pairs `[hash of the key, group]`. A positive group is its only row plus 1. A
 * negative one is `-p`, where `blocks[p]` is the number of rows and they follow it. A key of one column is known by its
 * hash; a longer one is compared with the group's first row.
 */
export class KeyIndex {
  /** Rows from this one on are not entered yet. */
  covered = 0;
  /** @internal Rows below this one are being entered by another thread. */
  promised = 0;
  groups = 0;
  readonly findGroup: GroupProbe;
  /** These two are undefined while they are still in `source`. */
  private openSlots: Int32Array | undefined = sharedInts(16);
  private openBlocks: Int32Array | undefined = sharedInts(16);
  private source: Source<IndexHandle> | undefined = undefined;
  protected used = 4;
  /** Per power of two, a list of the blocks of that size that were outgrown, linked through their first element. */
  protected readonly free = new Int32Array(32);

  constructor(
    /** @internal */
    readonly relation: RowTable,
    readonly key: readonly number[],
  ) {
    this.findGroup = groupProbe(key.length);
  }

  get slots(): Int32Array {
    return this.openSlots ?? this.fetchSlots();
  }

  get blocks(): Int32Array {
    return this.openBlocks ?? this.fetchBlocks();
  }

  /** @internal How many rows no thread has entered or is entering. */
  get unentered(): number {
    return this.relation.size - Math.max(this.covered, this.promised);
  }

  /** @internal The same arrays, with counters of its own. */
  protected copy(whole: KeyIndex): void {
    this.covered = whole.covered;
    this.free.set(whole.free);
    [this.openSlots, this.openBlocks] = [whole.slots, whole.blocks];
  }

  /** Enters the rows below `end`. An index is extended only when asked, so one that is not read costs no time. */
  extend(end: number = this.relation.size): void {
    while (this.covered < end) {
      const count = Math.min(CHUNK, end - this.covered);
      takeMemory(BYTES_PER_ROW * count);
      while (isCrowded(this.slots, this.groups + count)) this.openSlots = doubleSlots(this.slots);
      this.hashRows(this.covered, count, 0);
      this.enterChunk(count, NO_STRIPES);
      this.covered += count;
    }
  }

  /** The entered rows whose key has these values. The result is valid until the next `extend`. */
  lookUp(values: readonly number[]): Int32Array {
    const group = this.findGroup(...values);
    if (group >= 0) return group === 0 ? new Int32Array(0) : Int32Array.of(group - 1);
    return this.blocks.subarray(1 - group, 1 - group + this.blocks[-group]);
  }

  export(name: Export): IndexHandle {
    const { key, covered, groups, used } = this;
    return {
      key,
      covered,
      groups,
      used,
      free: Array.from(this.free),
      slots: name(this.slots),
      blocks: name(this.blocks),
    };
  }

  static import(relation: RowTable, handle: IndexHandle, open: Import): KeyIndex {
    const index = new KeyIndex(relation, handle.key);
    index.covered = handle.covered;
    index.groups = handle.groups;
    index.used = handle.used;
    index.free.set(handle.free);
    index.source = { handle, open };
    index.openSlots = index.openBlocks = undefined;
    return index;
  }

  /** @internal */
  publish(wire: WireWriter): void {
    wire.int(this.covered);
    wire.int(this.groups);
    wire.int(this.used);
    for (let at = 0; at < this.free.length; at++) wire.int(this.free[at]);
    wire.array(this.slots);
    wire.array(this.blocks);
  }

  /** @internal */
  follow(wire: WireReader): void {
    this.covered = wire.int();
    this.groups = wire.int();
    this.used = wire.int();
    for (let at = 0; at < this.free.length; at++) this.free[at] = wire.int();
    this.openSlots = wire.ints(this.openSlots);
    this.openBlocks = wire.ints(this.openBlocks);
  }

  /** @internal Empties the index into new arrays, since a stopped worker may still write the old ones. */
  clear(): void {
    this.covered = this.promised = this.groups = 0;
    this.used = 4;
    this.free.fill(0);
    [this.openSlots, this.openBlocks] = [sharedInts(16), sharedInts(16)];
  }

  /** @internal Tells whether a replica can `extend` up to `end`, which it can do only by growing the arrays in place. */
  openToReplica(end: number): boolean {
    const slots = growableInts(this.slots, powerOfTwoFor(3 * (this.groups + end - this.covered) + 16));
    // All the blocks that a group has ever had are under four times its rows.
    const blocks = growableInts(this.blocks, powerOfTwoFor(this.used + 4 * end));
    [this.openSlots, this.openBlocks] = [slots ?? this.slots, blocks ?? this.blocks];
    return slots !== undefined && blocks !== undefined;
  }

  /** @internal See `startDoubling`. */
  startDoubling(partitions: number): number[] {
    const { slots, cuts } = startDoubling(this.slots, partitions);
    this.openSlots = slots;
    return cuts;
  }

  /**
   * @internal Makes all the room in the blocks that some `IndexPartition`s may need, which costs only address space, and gives how much is
   * taken. The slots must have room for a group a row.
   */
  openToPartitions(end: number, partitions: number): number {
    const most = this.used + 5 * end + partitions * SLAB;
    // Outgrowing their address space later would copy them when they are large, and the workers would keep the old ones alive.
    this.openBlocks = growableInts(this.blocks, MAX_BYTES / 4) ?? this.blocks;
    if (most > this.blocks.length) this.openBlocks = growInts(this.blocks, most);
    return this.used;
  }

  /** @internal Takes in the partitions' reports, in order, and gives the number of rows that had spilled. */
  closePartitions(end: number, taken: number, reports: readonly WireReader[]): number {
    const { free, blocks } = this;
    this.used = taken;
    this.openBlocks = blocks.subarray(0, powerOfTwoFor(taken));
    free.fill(0);
    for (const [partition, report] of reports.entries()) {
      this.groups += report.int();
      for (let at = 0; at < free.length; at++) {
        const [first, last] = [report.int(), report.int()];
        if (first === 0) continue;
        if (partition > 0) blocks[last] = free[at];
        free[at] = first;
      }
    }
    let spilled = 0;
    for (const report of reports) for (let left = report.int(); left > 0; left--, spilled++) this.spill(report.int());
    this.covered = end;
    return spilled;
  }

  private fetchSlots(): Int32Array {
    const { handle, open } = this.source as Source<IndexHandle>;
    this.openSlots = open.ints(handle.slots);
    return this.openSlots;
  }

  private fetchBlocks(): Int32Array {
    const { handle, open } = this.source as Source<IndexHandle>;
    this.openBlocks = open.ints(handle.blocks);
    return this.openBlocks;
  }

  /** Puts so many rows, and their hashes, into the chunk from `start` on. */
  protected hashRows(first: number, count: number, start: number): void {
    const { key } = this;
    const { hashes, rows } = chunk;
    const end = start + count;
    const shift = first - start;
    for (let i = start; i < end; i++) hashes[i] = 0;
    for (let position = 0; position < key.length; position++) {
      const column = this.relation.columns[key[position]];
      const mask = this.relation.masks[key[position]];
      const weight = weightOf(position);
      for (let i = start; i < end; i++) hashes[i] += Math.imul(column[(shift + i) & mask], weight);
    }
    for (let i = start; i < end; i++) {
      hashes[i] = scramble(hashes[i]);
      rows[i] = shift + i;
    }
  }

  /** A probe spills where it would reach a place that has none of the bits `inStripe`. */
  protected enterChunk(count: number, inStripe: number): void {
    const { slots } = this;
    const mask = slots.length - 2;
    const { hashes, rows } = chunk;
    const isKnownByHash = this.key.length === 1;
    this.readAhead(count);
    for (let i = 0; i < count; i++) {
      const hash = hashes[i];
      const row = rows[i];
      for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
        const group = slots[at + 1];
        if (group === 0) {
          slots[at] = hash;
          slots[at + 1] = row + 1;
          this.groups++;
          break;
        }
        if (slots[at] === hash && (isKnownByHash || this.hasKeyOf(group, row))) {
          slots[at + 1] = this.append(group, row);
          break;
        }
        if (((at + 2) & inStripe) === 0) {
          this.spill(row);
          break;
        }
      }
    }
  }

  protected spill(row: number): void {
    this.hashRows(row, 1, 0);
    this.enterChunk(1, NO_STRIPES);
  }

  protected newBlock(length: number): number {
    const block = this.used;
    if (block + length > this.blocks.length) this.openBlocks = growInts(this.blocks, powerOfTwoFor(block + length));
    this.used += length;
    return block;
  }

  /** Reads the chunk's slots and blocks, so that the cache misses overlap. */
  private readAhead(count: number): void {
    const { slots, blocks } = this;
    const mask = slots.length - 2;
    const { hashes } = chunk;
    let warm = 0;
    for (let i = 0; i < count; i++) warm |= slots[(hashes[i] << 1) & mask];
    for (let i = 0; i < count; i++) {
      const group = slots[((hashes[i] << 1) & mask) + 1];
      warm |= blocks[-group & (group >> 31)];
    }
    hashes[CHUNK] = warm;
  }

  private hasKeyOf(group: number, row: number): boolean {
    const { key } = this;
    const { columns, masks } = this.relation;
    const first = group > 0 ? group - 1 : this.blocks[1 - group];
    for (let i = 0; i < key.length; i++) {
      const column = columns[key[i]];
      const mask = masks[key[i]];
      if (column[first & mask] !== column[row & mask]) return false;
    }
    return true;
  }

  /** Gives the group with `row` added. A block's length, its count included, is a power of two. */
  private append(group: number, row: number): number {
    let block = -group;
    if (group > 0) {
      block = this.allocate(4);
      this.blocks[block] = 1;
      this.blocks[block + 1] = group - 1;
    }
    const count = this.blocks[block] + 1;
    if (count >= 4 && (count & (count - 1)) === 0) block = this.move(block, count);
    this.blocks[block] = count;
    this.blocks[block + count] = row;
    return -block;
  }

  private move(block: number, length: number): number {
    const larger = this.allocate(2 * length);
    const { blocks } = this;
    for (let i = 1; i < length; i++) blocks[larger + i] = blocks[block + i];
    blocks[block] = this.free[Math.clz32(length)];
    this.free[Math.clz32(length)] = block;
    return larger;
  }

  private allocate(length: number): number {
    const reused = this.free[Math.clz32(length)];
    if (reused === 0) return this.newBlock(length);
    this.free[Math.clz32(length)] = this.blocks[reused];
    return reused;
  }
}
