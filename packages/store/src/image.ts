import type { ByteTableHandle, RelationHandle } from "@backout/protocol";
import { type ByteTable, viewOf } from "./byte-table.js";
import type { Export, Import } from "./handle.js";
import { Relation } from "./relation.js";
import { PRESENT, State } from "./state.js";
import { enterRows } from "./store-image.js";

/**
 * The tables and relations of a store as plain data that outlives the process. Every field but `cache` has a meaning that never changes.
 * `cache` names the hash tables and indexes too, and only a store with the same `layoutId` can use it.
 */

/** An index into the list of arrays that goes with an image. */
export type ArrayId = number;

export interface StringsImage {
  readonly size: number;
  /** String `id` is the bytes from `starts[id]` up to `starts[id + 1]`, which are uint32s. */
  readonly bytes: ArrayId;
  readonly starts: ArrayId;
  readonly cache: Cache<ByteTableHandle>;
}

export interface RelationImage {
  readonly size: number;
  /** An int32 a row, or the one value that all rows have. */
  readonly columns: readonly ({ readonly array: ArrayId } | { readonly value: number })[];
  /** A byte a row. The tuple holds if its byte has the bit `holds`. */
  readonly states: ArrayId;
  readonly holds: number;
  /** An int32 a row, where the relation has ranks. */
  readonly ranks: ArrayId | null;
  readonly cache: Cache<RelationHandle>;
}

interface Cache<Handle> {
  readonly handle: Handle;
  /** All that the handle names. */
  readonly arrays: readonly ArrayId[];
}

/** Makes images, and lists their arrays. Those are the store's own, so it must rest until they are written. */
export class ImageWriter {
  readonly arrays: Uint8Array[] = [];

  strings(table: ByteTable): StringsImage {
    const cache = this.cacheOf(table);
    return { size: table.size, bytes: cache.handle.bytes[0], starts: cache.handle.starts[0], cache };
  }

  /** Of a relation whose rows are in `PRESENT` or in no state. */
  relation(relation: Relation): RelationImage {
    const cache = this.cacheOf(relation);
    const { size, columns, masks, state, rank } = cache.handle;
    return {
      size,
      columns: columns.map(([array], at) => (masks[at] === 0 ? { value: relation.value(0, at) } : { array })),
      states: state[0],
      holds: State.current,
      ranks: relation.rank.length > 0 ? rank[0] : null,
      cache,
    };
  }

  /** Any other array that is to be saved with the images. */
  array({ buffer, byteOffset, byteLength }: Int32Array | Uint8Array): ArrayId {
    return this.arrays.push(new Uint8Array(buffer, byteOffset, byteLength)) - 1;
  }

  private cacheOf<Handle>(source: { export(name: Export): Handle }): Cache<Handle> {
    const arrays: ArrayId[] = [];
    const handle = source.export((array) => {
      arrays.push(this.arrays.length);
      return [this.array(array), array.length];
    });
    return { handle, arrays };
  }
}

/** Turns images back into tables and relations. */
export class ImageReader {
  private readonly open: Import = {
    ints: ([array, length]) => this.ints(array).subarray(0, length),
    bytes: ([array, length]) => this.bytes(array).subarray(0, length),
  };

  /**
   * `bytes` gives one of the arrays that `arraysOf` names, in memory from `sharedBytes`. With `usesCache` they become the
   * store's own, and a relation asks for each only when it first needs it. Without, their content is entered anew.
   */
  constructor(
    private readonly bytes: (array: ArrayId) => Uint8Array,
    private readonly usesCache: boolean,
  ) {}

  arraysOf(image: StringsImage | RelationImage): readonly ArrayId[] {
    if (this.usesCache) return image.cache.arrays;
    if ("starts" in image) return [image.bytes, image.starts];
    const columns = image.columns.flatMap((column) => ("array" in column ? [column.array] : []));
    return [...columns, image.states, ...(image.ranks === null ? [] : [image.ranks])];
  }

  ints(array: ArrayId): Int32Array {
    const { buffer, length } = this.bytes(array);
    return new Int32Array(buffer, 0, length / 4);
  }

  /** Into a table to which nothing has been added. Every string gets the id that it had. */
  restoreStrings(image: StringsImage, table: ByteTable): void {
    if (this.usesCache) {
      table.adopt(image.cache.handle, this.open);
      return;
    }
    const [view, starts] = [viewOf(this.bytes(image.bytes)), this.ints(image.starts)];
    for (let id = 0; id < image.size; id++) table.internBytes(view, starts[id] >>> 0, starts[id + 1] >>> 0);
  }

  /** Every tuple gets the row that it had. */
  restoreRelation(image: RelationImage): Relation {
    if (this.usesCache) return Relation.import(image.cache.handle, this.open);
    const relation = enterRows(
      image.size,
      image.columns.map((it) => ("array" in it ? this.ints(it.array) : it.value)),
    );
    const states = this.bytes(image.states);
    for (let row = 0; row < image.size; row++) relation.state[row] = (states[row] & image.holds) === 0 ? 0 : PRESENT;
    if (image.ranks !== null) {
      relation.keepRanks();
      relation.rank.set(this.ints(image.ranks).subarray(0, image.size));
    }
    return relation;
  }
}
