/**
 * The cap on the process's address space, as `ulimit -v` and batch schedulers set it. V8 ends the process where it cannot
 * map memory for its heap or for a new thread, so whatever takes much address space asks here first.
 */
import { readFileSync } from "node:fs";
import { CapacityError } from "./capacity-error.js";

/** Kept free for the JavaScript heap. */
const HEADROOM = 2 ** 27;
/** A worker thread reserves this much for its code, stack and allocator. */
const BYTES_PER_WORKER = 0.8 * 2 ** 30;

let cap: number | undefined;

/** In bytes. Infinite where there is none, and on systems other than Linux. */
export function addressSpaceCap(): number {
  cap ??= figureIn("/proc/self/limits", /^Max address space +(\d+)/m) ?? Number.POSITIVE_INFINITY;
  return cap;
}

export function freeAddressSpace(): number {
  const cap = addressSpaceCap();
  return Number.isFinite(cap) ? cap - 1024 * (figureIn("/proc/self/status", /^VmSize:\s+(\d+)/m) ?? 0) : cap;
}

/** How many of the wanted worker threads may start now. They get at most half of what is free. */
export function workersThatFit(wanted: number): number {
  return Math.min(wanted, Math.floor(freeAddressSpace() / 2 / BYTES_PER_WORKER));
}

/** Throws unless so many more bytes can be mapped, and the heap can still grow. */
export function requireAddressSpace(bytes: number): void {
  const fits = (): boolean => freeAddressSpace() >= bytes + HEADROOM;
  if (fits()) return;
  try {
    // Before V8 refuses a buffer it collects all garbage, and with it the arrays that were outgrown.
    new SharedArrayBuffer(addressSpaceCap());
  } catch {
    if (fits()) return;
  }
  throw refusal("more memory");
}

/** The error for memory that the system has not given. It names the cap, if there is one. */
export function refusal(what: string, cause?: unknown): CapacityError {
  const mebibytes = Math.round(addressSpaceCap() / 2 ** 20);
  const under = Number.isFinite(mebibytes)
    ? `, as the address space is capped at ${mebibytes.toLocaleString("en-US")} MiB (ulimit -v)`
    : "";
  return new CapacityError(`the system refused ${what}${under}`, { cause });
}

/** V8's error for a typed array that it could not allocate becomes a refusal. Any other is given back. */
export function asRefusal(error: unknown): unknown {
  const isRefused = error instanceof RangeError && error.message.includes("allocation failed");
  return isRefused ? refusal("more memory", error) : error;
}

function figureIn(path: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(path, "latin1"))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}
