import { write, writeSync } from "node:fs";
import { promisify } from "node:util";
import { codeOf } from "@backout/datalog/text";
import type { Pace } from "../progress.js";

/** Successive pieces of a file. Each stays valid while the next one is made, and no longer. */
export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;
export type Sink = (piece: Uint8Array) => Promise<void>;

const writeInPool = promisify(write);
/** A smaller piece is written sooner than another thread would wake. */
const LEAST_BYTES_FOR_POOL = 1 << 16;

/** Makes each piece while the one before is being written. No write is under way once it returns or throws. */
export async function drain(pieces: Pieces, sink: Sink, pace: Pace, file: string): Promise<void> {
  let writing = Promise.resolve();
  try {
    for await (const piece of pieces) {
      await writing;
      writing = sink(piece);
      // A failure is thrown by the next `await writing`, so it must not count as unhandled.
      writing.catch(() => {});
      await pace.advance(piece.length, file);
    }
  } finally {
    await writing;
  }
}

/** With `hasSecondThread`, the kernel's copying runs on a thread of Node's pool. */
export function descriptorSink(descriptor: number, hasSecondThread: boolean): Sink {
  return async (piece) => {
    for (let at = 0; at < piece.length; ) {
      try {
        const isPooled = hasSecondThread && piece.length >= LEAST_BYTES_FOR_POOL;
        at += isPooled ? (await writeInPool(descriptor, piece, at)).bytesWritten : writeSync(descriptor, piece, at);
      } catch (error) {
        // A pipe that does not block is full.
        if (codeOf(error) !== "EAGAIN") throw error;
        await new Promise((resolve) => setTimeout(resolve, 1));
      }
    }
  };
}

/** A stream may keep what it is given, so it gets a copy. */
export function streamSink(stream: NodeJS.WritableStream): Sink {
  return (piece) =>
    new Promise((resolve, reject) => {
      // A failed write is also emitted, which would end the process if nothing listened.
      stream.once("error", reject);
      stream.write(Buffer.from(piece), (error) => {
        if (error) return reject(error);
        stream.off("error", reject);
        resolve();
      });
    });
}

/** Each piece becomes a gzip member, and members in a row are one gzip file. */
export async function* gzipped(pieces: Pieces): AsyncIterable<Uint8Array> {
  const { gzipSync } = await import("node:zlib");
  let isEmpty = true;
  for await (const piece of pieces) {
    isEmpty = false;
    yield gzipSync(piece);
  }
  if (isEmpty) yield gzipSync("");
}
