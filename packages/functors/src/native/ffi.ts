import { createRequire } from "node:module";
import { InputError } from "@backout/datalog/model";
import type * as Koffi from "koffi";

/** An address in C's memory. */
export type Pointer = bigint;

let loaded: typeof Koffi | undefined;

/** Koffi is a native addon: it is loaded when a library is first needed, and stays out of the command's bundle. */
export function ffi(): typeof Koffi {
  if (loaded !== undefined) return loaded;
  try {
    loaded = createRequire(import.meta.url)("koffi") as typeof Koffi;
  } catch (error) {
    throw new InputError({
      message: `C libraries need the package koffi, which does not load: ${(error as Error).message.split("\n")[0]}`,
      mend: "Install backout with its optional dependencies, or supply the functors in JavaScript with --functors.",
    });
  }
  // As much as a main thread has, which is what a functor has in Soufflé. It can be set only before a first library loads.
  try {
    loaded.config({ sync_stack_size: 8 << 20 });
  } catch {}
  return loaded;
}

const CHUNK_BYTES = 1 << 20;
let free = { address: 0n, bytes: Buffer.alloc(0), used: 0 };

/** Zeroed, aligned memory that never moves and is never freed, since a library may keep pointers into it. */
export function allocate(length: number): { readonly address: Pointer; readonly bytes: Buffer } {
  const size = Math.max(8, Math.ceil(length / 8) * 8);
  if (free.used + size > free.bytes.length) {
    const total = Math.max(size, CHUNK_BYTES);
    const address: Pointer = ffi().alloc("uint8_t", total);
    free = { address, bytes: Buffer.from(ffi().view(address, total)).fill(0), used: 0 };
  }
  const start = free.used;
  free.used += size;
  return { address: free.address + BigInt(start), bytes: free.bytes.subarray(start, start + length) };
}

/** A C function that calls `implementation`, for as long as the process lives. */
export function callback(
  result: string,
  parameters: readonly string[],
  implementation: (...operands: never[]) => unknown,
): Pointer {
  const { pointer, proto, register } = ffi();
  return register(implementation, pointer(proto(result, [...parameters])));
}
