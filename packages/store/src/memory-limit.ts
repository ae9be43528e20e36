/**
 * The limit on the resident memory of the process. A look at it now and then is too late for a table that doubles, so whatever
 * is about to write much new memory asks here first.
 */
import { totalmem } from "node:os";
import { CapacityError } from "./capacity-error.js";

/** Asking the system takes 10 µs, so it is asked once for this many bytes. */
const UNCHECKED_BYTES = 1 << 20;

/** By call, for those that run on this thread. */
const limits = new Map<object, number>();
let defaultLimit: number | undefined;
let unchecked = 0;

/** 85% of the machine's memory, or the container's. */
export function defaultMemoryLimit(): number {
  defaultLimit ??= 0.85 * Math.min(totalmem(), process.constrainedMemory?.() || Number.POSITIVE_INFINITY);
  return defaultLimit;
}

/** An allocation cannot tell which call it is for. So it is held to the highest limit, and each call checks its own as well. */
export function memoryLimit(): number {
  return limits.size === 0 ? defaultMemoryLimit() : Math.max(...limits.values());
}

export function setMemoryLimit(call: object, bytes: number = defaultMemoryLimit()): void {
  limits.set(call, bytes);
}

export function liftMemoryLimit(call: object): void {
  limits.delete(call);
}

/** Throws unless so many more bytes may become resident. */
export function takeMemory(bytes: number): void {
  unchecked += bytes;
  if (unchecked < UNCHECKED_BYTES) return;
  unchecked = 0;
  const limit = memoryLimit();
  const resident = process.memoryUsage.rss();
  if (resident + bytes > limit) throw new CapacityError(overMemory(limit, resident > limit ? "is" : "would be"));
}

export function overMemory(limit: number, verb: "is" | "would be"): string {
  return `more than ${Math.round(limit / 2 ** 20).toLocaleString("en-US")} MiB of memory ${verb} in use`;
}
