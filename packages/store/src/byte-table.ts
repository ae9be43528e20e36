import type { ByteTableHandle } from "@backout/protocol";
import { CapacityError } from "./capacity-error.js";
import type { Export, Import } from "./handle.js";
import { scramble } from "./hash.js";
import { growBytes, growInts, powerOfTwoFor, sharedBytes, sharedInts } from "./memory.js";
import { takeMemory } from "./memory-limit.js";
import { NotInterned, type WireReader, type WireWriter } from "./sharing/wire.js";
import { doubleSlots, isCrowded } from "./slots.js";

const MAX_TOTAL_BYTES = 2 ** 32 - 8;
/** A span is three int32s: start, end and hash. */
const SPAN = 3;
const READ_AHEAD = 128;
/** Takes what a read-ahead read, so that the reads are not optimised away. */
const warmed = new Int32Array(1);

/**
 * Interns byte strings off the heap. Ids count up from 0 in the order of first sight.
 *
 * An imported table is read-only, as other threads read the same memory. What it has not seen gets an id from a private
 * overflow table, beyond every shared id, so that it equals no value in any relation.
 */
export class ByteTable {
  size = 0;
  /** String `id` is the bytes from `starts[id] >>> 0` up to `starts[id + 1] >>> 0`. */
  bytes: Uint8Array = sharedBytes(256);
  view: DataView = viewOf(this.bytes);
  starts: Int32Array = sharedInts(16);
  /** Pairs `[hash, id + 1]`. */
  private slots: Int32Array = sharedInts(32);
  private overflow: ByteTable | undefined = undefined;
  private isReplica = false;

  /** The id of the bytes of `source` from `start` up to `end`. */
  internBytes(source: DataView, start: number, end: number): number {
    return this.internHashed(hashBytes(source, start, end), source, start, end);
  }

  /**
   * Finds the first byte from `start` on that is `stop` or at most a carriage return, and hashes the bytes before it in
   * the same pass. There must be one, with three more bytes after it. Sets span `index` of `spans` to
   * `[start, end, hash]` and returns the end. A span suits any table, so another thread can prepare it.
   */
  spanUntil(source: DataView, start: number, stop: number, spans: Int32Array, index: number): number {
    const stops = Math.imul(stop, 0x01010101);
    let hash = 0;
    for (let at = start; ; at += 4) {
      const word = source.getInt32(at, true);
      const unlike = word ^ stops;
      // Subtraction borrows from the top bit of a byte that is too small. The lowest such bit is never a false alarm.
      const found = (((word - 0x0e0e0e0e) & ~word) | ((unlike - 0x01010101) & ~unlike)) & 0x80808080;
      if (found === 0) {
        hash = mixWord(hash, word);
        continue;
      }
      const tailBits = 24 - Math.clz32(found & -found);
      const end = at + (tailBits >> 3);
      spans[SPAN * index] = start;
      spans[SPAN * index + 1] = end;
      spans[SPAN * index + 2] = finishHash(hash, word & ((1 << tailBits) - 1), end - start);
      return end;
    }
  }

  /** Interns the spans from `first` up to `last` in order, and sets the same places of `ids`. See `spanUntil`. */
  internSpans(source: DataView, spans: Int32Array, first: number, last: number, ids: Int32Array): void {
    for (let from = first; from < last; from += READ_AHEAD) {
      const to = Math.min(last, from + READ_AHEAD);
      this.readAhead(spans, from, to, ids);
      for (let i = from; i < to; i++) {
        ids[i] = this.internHashed(spans[SPAN * i + 2], source, spans[SPAN * i], spans[SPAN * i + 1]);
      }
    }
  }

  /** As `internBytes`, but -1 for bytes that have no id yet. */
  findBytes(source: DataView, start: number, end: number): number {
    return this.slots[this.slotFor(hashBytes(source, start, end), source, start, end) + 1] - 1;
  }

  /** The length in bytes; 0 for a number that is no id. */
  length(id: number): number {
    if (id >>> 0 < this.size) return (this.starts[id + 1] - this.starts[id]) | 0;
    return this.overflow?.length(id - this.size) ?? 0;
  }

  /** With `startOf`, where the bytes of `id` are. Valid until the next string is interned. */
  viewOf(id: number): DataView {
    return id >= this.size && this.overflow !== undefined ? this.overflow.view : this.view;
  }

  startOf(id: number): number {
    if (id >>> 0 < this.size) return this.starts[id] >>> 0;
    return this.overflow?.startOf(id - this.size) ?? 0;
  }

  export(name: Export): ByteTableHandle {
    return { size: this.size, bytes: name(this.bytes), starts: name(this.starts), slots: name(this.slots) };
  }

  /** Makes this table a read-only view of the one that `handle` names. */
  import(handle: ByteTableHandle, open: Import): void {
    this.size = handle.size;
    this.bytes = open.bytes(handle.bytes);
    this.view = viewOf(this.bytes);
    this.starts = open.ints(handle.starts);
    this.slots = open.ints(handle.slots);
    this.overflow = new ByteTable();
  }

  /** As `import`, for arrays that no other table has, so this one may write them. */
  adopt(handle: ByteTableHandle, open: Import): void {
    this.import(handle, open);
    this.overflow = undefined;
  }

  /** @internal */
  publish(wire: WireWriter): void {
    wire.int(this.size);
    wire.array(this.bytes);
    wire.array(this.starts);
    wire.array(this.slots);
  }

  /** @internal From now on, interning what the owner had not at this point throws `NotInterned`. */
  follow(wire: WireReader): void {
    const { bytes } = this;
    this.isReplica = true;
    this.size = wire.int();
    this.bytes = wire.bytes(bytes);
    if (this.bytes !== bytes) this.view = viewOf(this.bytes);
    this.starts = wire.ints(this.starts);
    this.slots = wire.ints(this.slots);
  }

  /** The owner may be moving entries meanwhile. So each is read once, and believed only for its bytes. */
  private idInReplica(hash: number, source: DataView, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    for (let at = (hash << 1) & mask; ; at = (at + 2) & mask) {
      const id = slots[at + 1] - 1;
      if (id < 0) throw new NotInterned();
      if (slots[at] === hash && id < this.size && this.hasBytes(id, source, start, end)) return id;
    }
  }

  private hasBytes(id: number, source: DataView, start: number, end: number): boolean {
    const { starts } = this;
    const length = (starts[id + 1] - starts[id]) | 0;
    return length === end - start && areBytesEqual(this.view, starts[id] >>> 0, source, start, length);
  }

  private internHashed(hash: number, source: DataView, start: number, end: number): number {
    if (this.isReplica) return this.idInReplica(hash, source, start, end);
    const at = this.slotFor(hash, source, start, end);
    const known = this.slots[at + 1];
    if (known !== 0) return known - 1;
    if (this.overflow !== undefined) return this.size + this.overflow.internBytes(source, start, end);
    const id = this.append(source, start, end);
    this.slots[at] = hash;
    this.slots[at + 1] = id + 1;
    if (isCrowded(this.slots, this.size)) this.slots = doubleSlots(this.slots);
    return id;
  }

  /** Reads the slots, and then the strings, that these spans will meet, so that the cache misses overlap. */
  private readAhead(spans: Int32Array, from: number, to: number, likely: Int32Array): void {
    const { slots, starts, bytes } = this;
    const mask = slots.length - 2;
    let warm = 0;
    for (let i = from; i < to; i++) warm |= slots[(spans[SPAN * i + 2] << 1) & mask];
    for (let i = from; i < to; i++) {
      const hash = spans[SPAN * i + 2];
      let at = (hash << 1) & mask;
      while (slots[at + 1] !== 0 && slots[at] !== hash) at = (at + 2) & mask;
      likely[i] = Math.max(0, slots[at + 1] - 1);
    }
    for (let i = from; i < to; i++) warm |= starts[likely[i]];
    for (let i = from; i < to; i++) {
      const start = starts[likely[i]] >>> 0;
      const length = (starts[likely[i] + 1] - start) | 0;
      warm |= bytes[start] | bytes[start + (length >>> 1)] | bytes[start + length];
    }
    warmed[0] = warm;
  }

  private slotFor(hash: number, source: DataView, start: number, end: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    let at = (hash << 1) & mask;
    for (; slots[at + 1] !== 0; at = (at + 2) & mask)
      if (slots[at] === hash && this.hasBytes(slots[at + 1] - 1, source, start, end)) break;
    return at;
  }

  private append(source: DataView, start: number, end: number): number {
    const id = this.size;
    const from = this.starts[id] >>> 0;
    const to = from + end - start;
    takeMemory(end - start + 4);
    if (to > this.bytes.length) {
      if (to > MAX_TOTAL_BYTES) throw new CapacityError("the distinct symbols, records or numbers would exceed 4 GiB");
      this.bytes = growBytes(this.bytes, Math.min(MAX_TOTAL_BYTES, powerOfTwoFor(to)));
      this.view = viewOf(this.bytes);
    }
    if (id + 2 > this.starts.length) this.starts = growInts(this.starts, 2 * this.starts.length);
    copyBytes(source, start, this.view, from, end - start);
    this.starts[id + 1] = to;
    this.size++;
    return id;
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

function mixWord(hash: number, word: number): number {
  const mixed = Math.imul(hash ^ word, 0x9e3779b1);
  return mixed ^ (mixed >>> 15);
}

/** `tail` holds the up to three bytes after the last whole word. */
function finishHash(hash: number, tail: number, length: number): number {
  return scramble((mixWord(hash, tail) + length) | 0);
}

function hashBytes(source: DataView, start: number, end: number): number {
  let hash = 0;
  let at = start;
  for (; at + 4 <= end; at += 4) hash = mixWord(hash, source.getInt32(at, true));
  let tail = 0;
  for (let shift = 0; at < end; at++, shift += 8) tail |= source.getUint8(at) << shift;
  return finishHash(hash, tail, end - start);
}

/**
 * Compares sixteen bytes a step, the last step overlapping the one before. A double is the only way to read eight bytes
 * without allocating. Equal doubles have equal bytes unless they are zeros, and a NaN equals nothing, so those two, like
 * a real difference, are left to the narrower loops.
 */
export function areBytesEqual(a: DataView, aStart: number, b: DataView, bStart: number, length: number): boolean {
  const last = length - 16;
  let i = 0;
  for (; i <= last; i = Math.min(i + 16, last)) {
    const low = a.getFloat64(aStart + i, true);
    const high = a.getFloat64(aStart + i + 8, true);
    if (low !== b.getFloat64(bStart + i, true) || high !== b.getFloat64(bStart + i + 8, true)) break;
    if (low === 0 || high === 0) break;
    if (i === last) return true;
  }
  for (; i + 4 <= length; i += 4) if (a.getInt32(aStart + i, true) !== b.getInt32(bStart + i, true)) return false;
  for (; i < length; i++) if (a.getUint8(aStart + i) !== b.getUint8(bStart + i)) return false;
  return true;
}

/** Steps as `areBytesEqual` does, until it meets a NaN, whose bits an engine may change. The ranges must not overlap. */
export function copyBytes(source: DataView, start: number, target: DataView, to: number, length: number): void {
  const last = length - 16;
  let i = 0;
  for (; i <= last; i = Math.min(i + 16, last)) {
    const low = source.getFloat64(start + i, true);
    const high = source.getFloat64(start + i + 8, true);
    if (Number.isNaN(low) || Number.isNaN(high)) break;
    target.setFloat64(to + i, low, true);
    target.setFloat64(to + i + 8, high, true);
    if (i === last) return;
  }
  for (; i + 4 <= length; i += 4) target.setInt32(to + i, source.getInt32(start + i, true), true);
  for (; i < length; i++) target.setUint8(to + i, source.getUint8(start + i));
}
