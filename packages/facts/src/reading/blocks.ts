import { closeSync, openSync, readSync } from "node:fs";
import { InputError } from "@backout/datalog/model";
import { encodingOf, HEAD_BYTES, reasonOf } from "@backout/datalog/text";
import type { ReadFailureKind } from "../worker-messages.js";

/** Successive pieces of a file. Each is valid only until the next is asked for. */
export type Blocks = AsyncIterable<Buffer>;

/** The reading broke off. Whoever counts the lines tells the user where. */
export class ReadFailure extends Error {
  constructor(
    readonly kind: ReadFailureKind,
    reason: string,
  ) {
    super(reason);
  }
}

const BLOCK_BYTES = 1 << 17;
/** Never part of UTF-8. It stands for what could not be decoded, which is then reported on its line. */
const INVALID = Buffer.of(0xff);
const BYTE_ORDER_MARK = Buffer.from("\ufeff");

/** A file, or standard input, as UTF-8 with no byte-order mark, whatever its encoding and whether or not it is gzipped. */
export async function* utf8Blocks(path: string | undefined, encoding: string | undefined): Blocks {
  try {
    let [head, blocks] = await peek(path === undefined ? process.stdin : fileBlocks(path));
    if (head[0] === 0x1f && head[1] === 0x8b) [head, blocks] = await peek(gunzipped(blocks));
    const hasMark = head.subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK);
    const actual = encodingOf(head, encoding, "the file");
    if (actual !== "utf-8") yield* transcoded(blocks, actual);
    else yield* hasMark ? withoutMark(blocks) : blocks;
  } catch (error) {
    if (error instanceof InputError) throw new ReadFailure("encoding", error.diagnostics[0].message);
    const reason = reasonOf(error);
    throw reason === undefined ? error : new ReadFailure("file", reason);
  }
}

async function* fileBlocks(path: string): Blocks {
  const descriptor = openSync(path, "r");
  try {
    const block = Buffer.allocUnsafe(BLOCK_BYTES);
    for (let length = readSync(descriptor, block); length > 0; length = readSync(descriptor, block)) {
      yield block.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The first bytes, and all the blocks, of which those bytes are now the first. */
async function peek(blocks: Blocks): Promise<[head: Buffer, blocks: Blocks]> {
  const iterator = blocks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* all(): Blocks {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => iterator };
    } finally {
      await iterator.return?.();
    }
  }
  return [head.subarray(0, HEAD_BYTES), all()];
}

async function* gunzipped(blocks: Blocks): Blocks {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream")]);
  async function* copies(): Blocks {
    for await (const block of blocks) yield Buffer.from(block);
  }
  // A failure destroys the last stream, and so reaches its reader.
  yield* pipeline(copies(), createGunzip({ chunkSize: BLOCK_BYTES }), () => {});
}

async function* withoutMark(blocks: Blocks): Blocks {
  let skipped = BYTE_ORDER_MARK.length;
  for await (const block of blocks) {
    yield block.subarray(skipped);
    skipped = 0;
  }
}

async function* transcoded(blocks: Blocks, encoding: string): Blocks {
  // A strict decoder tells that a block is wrong, and a lenient one tells where.
  const [strict, lenient] = [true, false].map((fatal) => new TextDecoder(encoding, { fatal }));
  const decode = (block?: Buffer): Buffer => {
    const options = { stream: block !== undefined };
    const text = lenient.decode(block, options);
    try {
      return Buffer.from(strict.decode(block, options));
    } catch {
      return Buffer.concat([Buffer.from(text.split("\ufffd", 1)[0]), INVALID]);
    }
  };
  for await (const block of blocks) {
    const bytes = decode(block);
    yield bytes;
    if (bytes.at(-1) === INVALID[0]) return;
  }
  yield decode();
}
