import { createHash } from "node:crypto";
import { Packr } from "msgpackr";
import { Checksum } from "../checksum.js";
import {
  type Contents,
  FORMAT_VERSION,
  HEADER_AT,
  HEADER_DIGEST_AT,
  HEADER_LENGTH_AT,
  type Header,
  MAGIC,
  PIECE_BYTES,
  VERSION_AT,
} from "../header.js";

const ZEROS = Buffer.alloc(1 << 12);

/** The bytes of a snapshot's file, as views of `arrays` for the most part. */
export function encodeSnapshot(contents: Contents, arrays: readonly Uint8Array[]): Uint8Array[] {
  const stored = arrays.map(withoutLastZeros);
  const pieces = stored.map(piecesOf);
  const header: Header = {
    ...contents,
    arrays: arrays.map(({ length }, at) => ({
      length,
      stored: stored[at].length,
      checksums: Buffer.concat(pieces[at].map((piece) => new Checksum(contents.key).add(piece).finish())),
    })),
  };
  const packed = new Packr({ useRecords: false, variableMapSize: true }).pack(header);
  const start = Buffer.alloc(HEADER_AT);
  start.write(MAGIC);
  start.writeUInt32LE(FORMAT_VERSION, VERSION_AT);
  start.writeUInt32LE(packed.length, HEADER_LENGTH_AT);
  start.set(createHash("sha256").update(packed).digest(), HEADER_DIGEST_AT);
  return [start, packed, ...pieces.flat()];
}

/** Up to half of an array is room to grow, which then takes neither disk nor, once opened, memory. */
function withoutLastZeros(bytes: Uint8Array): Uint8Array {
  let end = bytes.length;
  while (end >= ZEROS.length && ZEROS.equals(bytes.subarray(end - ZEROS.length, end))) end -= ZEROS.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return bytes.subarray(0, end);
}

function piecesOf(bytes: Uint8Array): Uint8Array[] {
  const count = Math.ceil(bytes.length / PIECE_BYTES);
  return Array.from({ length: count }, (_, at) => bytes.subarray(at * PIECE_BYTES, (at + 1) * PIECE_BYTES));
}
