import type { IndexHandle } from "@backout/protocol";
import type { RowTable } from "./batch.js";
import type { Export, Import, Source } from "./handle.js";
import { scramble, weightOf } from "./hash.js";
import { growableInts, growInts, powerOfTwoFor, sharedInts } from "./memory.js";
import { takeMemory } from "./memory-limit.js";
import { type GroupProbe, groupProbe } from "./probes.js";
import { scratchOf } from "./scratch.js";
import type { WireReader, WireWriter } from "./sharing/wire.js";
import { doubleSlots, isCrowded } from "./slots.js";

const CHUNK = 256;
/** Of the rows that are being entered. The last hash takes what the read-ahead read, so that the reads are not optimised away. */
const chunk = scratchOf(["hashes"], CHUNK + 1);
/** An index becomes direct while it would have up to the first of these slots a row, and stays so up to the second. */
const [DENSE, SPARSE] = [2, 8];
/** A direct index may have so many slots, however few its rows. */
const FREE_SLOTS = 1 << 10;
const MOST_DIRECT_SLOTS = 1 << 28;
/** In the blocks, with those that its group has outgrown. */
const BYTES_PER_ROW = 16;

/**
 * The rows of a relation, grouped by the values of some columns. A group's rows lie together and ascending, so a join
 * reads them without chasing pointers, and can stop at the first row that is too new.
 *
 * `slots` is a linear-probing table of pairs `[hash of the key, group]`. A positive group is its only row plus 1. A
 * negative one is `-p`, where `blocks[p]` is the number of rows and they follow it. A key of one column is known by its
 * hash; a longer one is compared with the group's first row.
 *
 * Where the key is one column of small numbers, as ids are, the index is **direct**: `slots[value]` is the group. That takes
 * less memory, no probe meets another key, and near values share a cache line.
 */
export class KeyIndex {
  /** Rows from this one on are not entered yet. */
  covered = 0;
  /** @internal Rows below this one are being entered by another thread. */
  promised = 0;
  groups = 0;
  isDirect = false;
  /** Of the values of a key of one column, in the rows below `surveyed`. */
  private greatest = 0;
  private surveyed = 0;
  readonly findGroup: GroupProbe;
  /** These two are undefined while they are still in `source`. */
  private openSlots: Int32Array | undefined = sharedInts(16);
  private openBlocks: Int32Array | undefined = sharedInts(16);
  private source: Source<IndexHandle> | undefined = undefined;
  private used = 4;
  /** Per power of two, a list of the blocks of that size that were outgrown, linked through their first element. */
  private readonly free = new Int32Array(32);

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

  /** Enters the rows below `end`. An index is extended only when asked, so one that is not read costs no time. */
  extend(end: number = this.relation.size): void {
    if (this.covered >= end) return;
    this.survey(end);
    this.enter(end);
  }

  /** @internal As `extend`, after `openToReplica`. */
  enter(end: number): void {
    while (this.covered < end) {
      const count = Math.min(CHUNK, end - this.covered);
      takeMemory(BYTES_PER_ROW * count);
      if (this.isDirect) this.enterDirectly(this.covered, count);
      else {
        while (isCrowded(this.slots, this.groups + count)) this.openSlots = doubleSlots(this.slots);
        this.hashRows(this.covered, count);
        this.enterHashed(this.covered, count);
      }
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
    const { key, covered, groups, isDirect, used } = this;
    return {
      key,
      covered,
      groups,
      isDirect,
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
    index.isDirect = handle.isDirect;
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
    wire.int(Number(this.isDirect));
    wire.int(this.used);
    for (let at = 0; at < this.free.length; at++) wire.int(this.free[at]);
    wire.array(this.slots);
    wire.array(this.blocks);
  }

  /** @internal */
  follow(wire: WireReader): void {
    this.covered = wire.int();
    this.groups = wire.int();
    this.isDirect = wire.int() !== 0;
    this.used = wire.int();
    for (let at = 0; at < this.free.length; at++) this.free[at] = wire.int();
    this.openSlots = wire.ints(this.openSlots);
    this.openBlocks = wire.ints(this.openBlocks);
  }

  /** @internal Empties the index into new arrays, since a stopped worker may still write the old ones. */
  clear(): void {
    [this.openSlots, this.openBlocks] = [sharedInts(16), sharedInts(16)];
    this.promised = this.surveyed = 0;
    this.restart();
  }

  /** @internal Tells whether a replica can `enter` up to `end`, which it can do only by growing the arrays in place. */
  openToReplica(end: number): boolean {
    this.survey(end);
    const most = powerOfTwoFor(3 * (this.groups + end - this.covered) + 16);
    const slots = this.isDirect ? this.slots : growableInts(this.slots, most);
    // All the blocks that a group has ever had are under four times its rows.
    const blocks = growableInts(this.blocks, powerOfTwoFor(this.used + 4 * end));
    [this.openSlots, this.openBlocks] = [slots ?? this.slots, blocks ?? this.blocks];
    return slots !== undefined && blocks !== undefined;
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

  /** Chooses the form that suits the rows below `end`. The index starts anew in the other only after its rows or values have grown manyfold. */
  private survey(end: number): void {
    if (this.key.length !== 1) return;
    const [values, mask] = [this.relation.columns[this.key[0]], this.relation.masks[this.key[0]]];
    this.greatest = Math.max(this.greatest, greatestIn(values, mask, this.surveyed, end));
    this.surveyed = Math.max(this.surveyed, end);
    const isDirect = this.greatest < Math.min(MOST_DIRECT_SLOTS, (this.isDirect ? SPARSE : DENSE) * end + FREE_SLOTS);
    if (isDirect !== this.isDirect && this.covered > 0) this.restart();
    this.isDirect = isDirect;
    if (isDirect && this.greatest >= this.slots.length)
      this.openSlots = growInts(this.slots, powerOfTwoFor(this.greatest + 1));
  }

  private restart(): void {
    this.covered = this.groups = 0;
    this.used = 4;
    this.free.fill(0);
    this.slots.fill(0);
  }

  private enterDirectly(first: number, count: number): void {
    const { slots, blocks } = this;
    const values = this.relation.columns[this.key[0]];
    const mask = this.relation.masks[this.key[0]];
    let warm = 0;
    for (let row = first; row < first + count; row++) {
      const group = slots[values[row & mask]];
      warm |= blocks[-group & (group >> 31)];
    }
    chunk.hashes[CHUNK] = warm;
    for (let row = first; row < first + count; row++) {
      const value = values[row & mask];
      const group = slots[value];
      this.groups += Number(group === 0);
      slots[value] = group === 0 ? row + 1 : this.append(group, row);
    }
  }

  private hashRows(first: number, count: number): void {
    const { key } = this;
    const { hashes } = chunk;
    for (let i = 0; i < count; i++) hashes[i] = 0;
    for (let position = 0; position < key.length; position++) {
      const column = this.relation.columns[key[position]];
      const mask = this.relation.masks[key[position]];
      const weight = weightOf(position);
      for (let i = 0; i < count; i++) hashes[i] += Math.imul(column[(first + i) & mask], weight);
    }
    for (let i = 0; i < count; i++) hashes[i] = scramble(hashes[i]);
  }

  private enterHashed(first: number, count: number): void {
    const { slots } = this;
    const mask = slots.length - 2;
    const { hashes } = chunk;
    const isKnownByHash = this.key.length === 1;
    this.readAhead(count);
    for (let i = 0; i < count; i++) {
      const hash = hashes[i];
      const row = first + i;
      let at = (hash << 1) & mask;
      while (slots[at + 1] !== 0 && !(slots[at] === hash && (isKnownByHash || this.hasKeyOf(slots[at + 1], row))))
        at = (at + 2) & mask;
      const group = slots[at + 1];
      this.groups += Number(group === 0);
      slots[at] = hash;
      slots[at + 1] = group === 0 ? row + 1 : this.append(group, row);
    }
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
    if (reused !== 0) {
      this.free[Math.clz32(length)] = this.blocks[reused];
      return reused;
    }
    this.used += length;
    if (this.used > this.blocks.length) this.openBlocks = growInts(this.blocks, powerOfTwoFor(this.used));
    return this.used - length;
  }
}

/** A negative value counts as too great for a direct index. */
function greatestIn(values: Int32Array, mask: number, from: number, to: number): number {
  let greatest = 0;
  let signs = 0;
  for (let row = from; row < to; row++) {
    const value = values[row & mask];
    signs |= value;
    if (value > greatest) greatest = value;
  }
  return signs < 0 ? MOST_DIRECT_SLOTS : greatest;
}
