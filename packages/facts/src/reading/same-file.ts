import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { reasonOf } from "@backout/datalog/text";
import type { Pace } from "../progress.js";

const BLOCK_BYTES = 1 << 18;

/** Whether two regular files are one, or have the same bytes. False if either cannot be read. */
export async function haveSameBytes(onePath: string, otherPath: string, pace: Pace): Promise<boolean> {
  const descriptors: number[] = [];
  try {
    for (const path of [onePath, otherPath]) descriptors.push(openSync(path, "r"));
    const [one, other] = descriptors.map((descriptor) => fstatSync(descriptor, { bigint: true }));
    if (one.size !== other.size) return false;
    // Some network file systems give every file the inode 0.
    if (one.ino !== 0n && one.ino === other.ino && one.dev === other.dev) return true;
    const blocks = descriptors.map(() => Buffer.allocUnsafe(BLOCK_BYTES));
    for (;;) {
      const [a, b] = blocks.map((block, i) => block.subarray(0, readSync(descriptors[i], block)));
      if (!a.equals(b)) return false;
      if (a.length === 0) return true;
      await pace.advance(a.length, otherPath);
    }
  } catch (error) {
    if (reasonOf(error) === undefined) throw error;
    return false;
  } finally {
    for (const descriptor of descriptors) closeSync(descriptor);
  }
}
