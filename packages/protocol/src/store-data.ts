/** A store as plain data, for another thread. It names the arrays; their memory is shared and never travels. */
export interface StoreHandle {
  readonly symbols: ByteTableHandle;
  readonly records: ByteTableHandle;
  readonly words?: ByteTableHandle;
  readonly relations: readonly (readonly [id: number, relation: RelationHandle])[];
  readonly numberings?: readonly NumberingHandle[];
}

export interface NumberingHandle {
  readonly runs?: number;
  readonly size: number;
  readonly numbers: ArrayHandle;
  readonly ids: ArrayHandle;
}

/** The index of a buffer in the list that goes with the handle, and the array's length. */
export type ArrayHandle = readonly [buffer: number, length: number];

export interface RelationHandle {
  readonly size: number;
  readonly masks: readonly number[];
  readonly columns: readonly ArrayHandle[];
  readonly state: ArrayHandle;
  readonly rank: ArrayHandle;
  readonly table: ArrayHandle;
  readonly indexes: readonly IndexHandle[];
}

export interface IndexHandle {
  readonly key: readonly number[];
  readonly covered: number;
  readonly groups: number;
  /** Whether `slots` has a group for each value of the key, and is no hash table. */
  readonly isDirect: boolean;
  /** How the blocks are given out, without which the index could not be extended. */
  readonly used: number;
  readonly free: readonly number[];
  readonly slots: ArrayHandle;
  readonly blocks: ArrayHandle;
}

export interface ByteTableHandle {
  readonly size: number;
  readonly bytes: ArrayHandle;
  readonly starts: ArrayHandle;
  readonly slots: ArrayHandle;
}

/** A whole store as plain data, for another process: every id, row and state bit, and no hash table. */
export interface StoreImage {
  readonly symbols: Strings;
  readonly records: Strings;
  /** There exactly if the word size is 64. See `WordTable`. */
  readonly words?: Strings;
  readonly relations: readonly Rows[];
}

/** String `id` is the bytes up to `ends[id]`, from the end of the one before. */
export interface Strings {
  readonly bytes: Uint8Array;
  readonly ends: Int32Array;
}

/** Each array has an element for each row. */
export interface Rows {
  readonly columns: readonly Int32Array[];
  readonly states: Uint8Array;
  readonly ranks?: Int32Array;
}
