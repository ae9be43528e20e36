/**
 * Arrays in shared memory that grow in place.
 *
 * V8 does not count shared buffers towards a collection, so a copy left behind by growth could stay for the whole run.
 * A large array therefore reserves address space, which costs nothing until it is written, and grows inside it. Views
 * have a fixed length, which keeps them as fast as any typed array; an old view stays valid for its own range.
 */
import { addressSpaceCap, freeAddressSpace, refusal, requireAddressSpace } from "./address-space.js";
import { CapacityError } from "./capacity-error.js";
import { takeMemory } from "./memory-limit.js";

/** Below this, growth copies: each reservation takes one of the process's limited memory mappings. */
const COPIED_BYTES = 1 << 15;
const LEAST_RESERVED_BYTES = 1 << 29;
export const MAX_BYTES = 2 ** 32;
/** Under a cap on the address space, arrays reserve only while this share of it stays free. Later ones are copied. */
const UNRESERVED_SHARE = 7 / 8;
const INTS_PER_PAGE = 1024;

function allocate(bytes: number): SharedArrayBuffer {
  if (bytes <= COPIED_BYTES) return new SharedArrayBuffer(bytes);
  const reserved = reserve(bytes, reservationFor(bytes));
  if (reserved) return reserved;
  requireAddressSpace(bytes);
  return taking(bytes, () => new SharedArrayBuffer(bytes));
}

function reservationFor(bytes: number): number {
  return bytes < LEAST_RESERVED_BYTES ? LEAST_RESERVED_BYTES : MAX_BYTES;
}

function reserve(bytes: number, maxByteLength: number): SharedArrayBuffer | undefined {
  if (freeAddressSpace() - maxByteLength < UNRESERVED_SHARE * addressSpaceCap()) return undefined;
  try {
    return new SharedArrayBuffer(bytes, { maxByteLength });
  } catch {
    // The system has a limit that it does not tell of.
    return undefined;
  }
}

function grow(view: ArrayBufferView, bytes: number): SharedArrayBuffer {
  if (bytes > MAX_BYTES) throw new CapacityError("one column or index would exceed 4 GiB");
  const buffer = view.buffer as SharedArrayBuffer;
  if (buffer.growable && bytes <= buffer.maxByteLength) {
    if (bytes > buffer.byteLength) taking(bytes, () => buffer.grow(bytes));
    return buffer;
  }
  takeMemory(view.byteLength);
  const larger = allocate(bytes);
  new Uint8Array(larger, 0, view.byteLength).set(new Uint8Array(buffer, 0, view.byteLength));
  return larger;
}

function taking<Result>(bytes: number, take: () => Result): Result {
  try {
    return take();
  } catch (cause) {
    throw refusal(`${Math.ceil(bytes / 2 ** 20)} MiB of memory`, cause);
  }
}

export function sharedInts(length: number): Int32Array {
  return new Int32Array(allocate(4 * length), 0, length);
}

export function sharedBytes(length: number): Uint8Array {
  return new Uint8Array(allocate(length), 0, length);
}

export function sharedCopy(array: Int32Array | Uint8Array): Int32Array | Uint8Array {
  const copy = array instanceof Int32Array ? sharedInts(array.length) : sharedBytes(array.length);
  copy.set(array);
  return copy;
}

/** The same values, followed by zeros. */
export function growInts(array: Int32Array, length: number): Int32Array {
  return new Int32Array(grow(array, 4 * length), 0, length);
}

/** As `growInts`, for a hash table, all of whose pages are about to be written. */
export function growTable(table: Int32Array, length: number): Int32Array {
  takeMemory(4 * (length - table.length));
  const grown = growInts(table, length);
  // A page that is read before it is written faults twice, and the second time stops every core. Until they are written the pages
  // also do not count, and another table or thread would be promised the same room.
  for (let at = table.length; at < length; at += INTS_PER_PAGE) {
    takeMemory(4 * INTS_PER_PAGE);
    grown[at] = 0;
  }
  return grown;
}

export function growBytes(array: Uint8Array, length: number): Uint8Array {
  return new Uint8Array(grow(array, length), 0, length);
}

/** The same array, in a buffer that any thread can grow in place up to `length`. Undefined if there is none to be had. */
export function growableInts(array: Int32Array, length: number): Int32Array | undefined {
  const { growable, maxByteLength } = array.buffer as SharedArrayBuffer;
  if (growable && 4 * length <= maxByteLength) return array;
  const buffer = 4 * length > MAX_BYTES ? undefined : reserve(array.byteLength, reservationFor(4 * length));
  if (buffer === undefined) return undefined;
  takeMemory(array.byteLength);
  const moved = new Int32Array(buffer, 0, array.length);
  moved.set(array);
  return moved;
}

/** The least power of two that is at least `n`. */
export function powerOfTwoFor(n: number): number {
  return n <= 1 ? 1 : 2 ** Math.ceil(Math.log2(n));
}
