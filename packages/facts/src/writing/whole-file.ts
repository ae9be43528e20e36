import { writeFileSync, writeSync } from "node:fs";
import { codeOf } from "@backout/datalog/text";
import { STANDARD_OUTPUT, whenReady } from "../descriptors.js";
import { type Inputs, refuseOverwriting } from "./protection.js";
import { hearSignals, StagedFiles, unwritable, writingTo } from "./staged-files.js";
import { isStream, Streams } from "./streams.js";

/**
 * Writes a file whole or not at all, and refuses to replace one of `inputs`. `data` may come in pieces. A device, a pipe
 * or a descriptor is written in place.
 */
export function writeFileWhole(
  path: string,
  data: string | Uint8Array | Iterable<string | Uint8Array>,
  inputs: Inputs = {},
): void {
  refuseOverwriting(inputs, [{ path }]);
  const pieces = typeof data === "string" || data instanceof Uint8Array ? [data] : data;
  if (isStream(path)) writeInPlace(path, pieces);
  else replace(path, pieces);
}

/** As `writeFileWhole`, but Ctrl-C and an abort get through between the pieces, and then leave the old file. */
export async function writeLargeFileWhole(
  path: string,
  pieces: Iterable<Uint8Array>,
  inputs: Inputs,
  signal?: AbortSignal,
): Promise<void> {
  if (isStream(path)) return writeFileWhole(path, pieces, inputs);
  refuseOverwriting(inputs, [{ path }]);
  const files = new StagedFiles();
  try {
    const descriptor = files.open(path);
    for (const piece of pieces) {
      writingTo(path, () => writeFileSync(descriptor, piece));
      await hearSignals();
      signal?.throwIfAborted();
    }
    files.commit();
  } finally {
    await files.close();
  }
}

function replace(path: string, pieces: Iterable<string | Uint8Array>): void {
  const files = new StagedFiles();
  try {
    const descriptor = files.open(path);
    for (const piece of pieces) writingTo(path, () => writeFileSync(descriptor, piece));
    files.commit();
  } finally {
    files.discard();
  }
}

/** A pipe is opened only once there is a piece for it: its reader would take an earlier close for the end. */
function writeInPlace(path: string, pieces: Iterable<string | Uint8Array>): void {
  const streams = new Streams();
  let descriptor: number | undefined;
  try {
    for (const piece of pieces) {
      descriptor ??= streams.open(path);
      writeAll(descriptor, typeof piece === "string" ? Buffer.from(piece) : piece);
    }
  } catch (error) {
    // The reader of standard output may leave early, as `head` does.
    if (descriptor !== STANDARD_OUTPUT || codeOf(error) !== "EPIPE") throw unwritable(path, error);
  } finally {
    streams.close();
  }
}

function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += whenReady(() => writeSync(descriptor, bytes, at));
}
