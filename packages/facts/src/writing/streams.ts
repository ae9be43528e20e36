import { closeSync, constants, openSync, statSync } from "node:fs";
import { codeOf, realPathOf } from "@backout/datalog/text";
import { descriptorNamed } from "../descriptors.js";
import type { Pace } from "../progress.js";

const MILLISECONDS_BETWEEN_TRIES = 10;

/** Whether `path` is a device, a pipe or a descriptor, which is written in place and never replaced. */
export function isStream(path: string): boolean {
  if (descriptorNamed(path) !== undefined) return true;
  try {
    const stats = statSync(path);
    return !stats.isFile() && !stats.isDirectory();
  } catch {
    return false;
  }
}

/** The streams of one piece of work. Each stays open to its end, since the reader of a pipe leaves at the first close. */
export class Streams {
  private readonly opened = new Map<string, number>();

  /** One of our own descriptors is not opened again: that would give it a second offset, and fails for a socket. */
  open(path: string, flags = 0): number {
    const named = descriptorNamed(path);
    if (named?.isOwn) return named.number;
    const key = realPathOf(path);
    const descriptor = this.opened.get(key) ?? openSync(path, constants.O_WRONLY | constants.O_APPEND | flags);
    this.opened.set(key, descriptor);
    return descriptor;
  }

  /** As `open`, but limits and signals strike while a pipe has no reader yet. */
  async openWhenRead(path: string, pace: Pace): Promise<number> {
    for (;;) {
      try {
        return this.open(path, constants.O_NONBLOCK);
      } catch (error) {
        if (codeOf(error) !== "ENXIO" || !statSync(path).isFIFO()) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, MILLISECONDS_BETWEEN_TRIES));
      await pace.advance(0, path);
    }
  }

  close(): void {
    for (const descriptor of this.opened.values()) closeSync(descriptor);
    this.opened.clear();
  }
}
