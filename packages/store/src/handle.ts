import type { ArrayHandle } from "@backout/protocol";

export type Export = (array: Int32Array | Uint8Array) => ArrayHandle;

export interface Import {
  ints(handle: ArrayHandle): Int32Array;
  bytes(handle: ArrayHandle): Uint8Array;
}

/** Where the arrays of an imported relation or index are, until it opens them. */
export interface Source<Handle> {
  readonly handle: Handle;
  readonly open: Import;
}
