/**
 * How one thread keeps up with a table or an index of another's store, hundreds of times a second. The owner **publishes** its
 * counters and names its arrays, and a **replica** follows. Nothing is copied but those few numbers.
 */
export interface WireWriter {
  int(value: number): void;
  array(array: Int32Array | Uint8Array): void;
}

export interface WireReader {
  int(): number;
  /** Gives `known` itself if that is the array which was named. */
  ints(known?: Int32Array): Int32Array;
  bytes(known?: Uint8Array): Uint8Array;
}

/** A replica was asked to intern something new, which only the owner of the table may do. */
export class NotInterned extends Error {}
