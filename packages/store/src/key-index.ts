import type { Export, Import, IndexHandle, Source } from "./handle.js";
import { scramble, weightOf } from "./hash.js";
import { growInts, powerOfTwoFor, sharedInts } from "./memory.js";
import { type GroupProbe, groupProbe } from "./probes.js";
import type { RowTable } from "./row-table.js";
import { doubleSlots, isCrowded } from "./slots.js";

const CHUNK = 256;
/** The last element takes what the read-ahead read, so that the reads are not optimised away. */
const hashes = new Int32Array(CHUNK + 1);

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
  groups = 0;
  readonly findGroup: GroupProbe;
  /** These two are undefined while they are still in `source`. */
  private openSlots: Int32Array | undefined = sharedInts(16);
  private openBlocks: Int32Array | undefined = sharedInts(16);
  private source: Source<IndexHandle> | undefined = undefined;
  private used = 4;
  /** Per power of two, a list of the blocks of that size that were outgrown, linked through their first element. */
  private readonly free = new Int32Array(32);

  constructor(
    private readonly relation: RowTable,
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

  /** Enters the rows below `end`. An index is extended only when asked, so one that is not read costs no time. */
  extend(end: number = this.relation.size): void {
    while (this.covered < end) {
      const count = Math.min(CHUNK, end - this.covered);
      while (isCrowded(this.slots, this.groups + count)) this.openSlots = doubleSlots(this.slots);
      this.hashChunk(count);
      this.enterChunk(count);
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

  /** Hashes the next rows, and reads their slots ahead so that the cache misses overlap. */
  private hashChunk(count: number): void {
    const { key, covered, slots, blocks } = this;
    hashes.fill(0);
    for (let position = 0; position < key.length; position++) {
      const column = this.relation.columns[key[position]];
      const mask = this.relation.masks[key[position]];
      const weight = weightOf(position);
      for (let i = 0; i < count; i++) hashes[i] += Math.imul(column[(covered + i) & mask], weight);
    }
    for (let i = 0; i < count; i++) hashes[i] = scramble(hashes[i]);
    const mask = slots.length - 2;
    let warm = 0;
    for (let i = 0; i < count; i++) warm |= slots[(hashes[i] << 1) & mask];
    for (let i = 0; i < count; i++) {
      const group = slots[((hashes[i] << 1) & mask) + 1];
      warm |= blocks[-group & (group >> 31)];
    }
    hashes[CHUNK] = warm;
  }

  private enterChunk(count: number): void {
    const { slots, covered } = this;
    const mask = slots.length - 2;
    const isKnownByHash = this.key.length === 1;
    for (let i = 0; i < count; i++) {
      const hash = hashes[i];
      const row = covered + i;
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
      }
    }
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
    if (reused !== 0) {
      this.free[Math.clz32(length)] = this.blocks[reused];
      return reused;
    }
    const block = this.used;
    if (block + length > this.blocks.length) this.openBlocks = growInts(this.blocks, powerOfTwoFor(block + length));
    this.used += length;
    return block;
  }
}
