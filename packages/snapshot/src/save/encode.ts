import { createHash } from "node:crypto";
import { deflateRawSync } from "node:zlib";
import { Packr } from "msgpackr";
import { Checksum } from "../checksum.js";
import {
  type Contents,
  HEADER_AT,
  HEADER_DIGEST_AT,
  HEADER_LENGTH_AT,
  type Header,
  MAGIC,
  PIECE_BYTES,
  type StoredArray,
  VERSION,
  VERSION_AT,
} from "../header.js";

const ZEROS = Buffer.alloc(1 << 12);

/** The bytes of a plain snapshot's file, as views of `arrays` for the most part. */
export function encodeSnapshot(contents: Contents, arrays: readonly Uint8Array[]): Uint8Array[] {
  const stored = arrays.map((bytes) => ({
    length: bytes.length,
    pieces: piecesOf(bytes.subarray(0, filledLength(bytes))),
  }));
  return fileOf(contents, stored);
}

export function fileOf(
  contents: Contents,
  arrays: readonly (Omit<StoredArray, "stored" | "checksums"> & { readonly pieces: readonly Uint8Array[] })[],
): Uint8Array[] {
  const header: Header = {
    ...contents,
    arrays: arrays.map(({ pieces, ...array }) => ({
      ...array,
      stored: pieces.reduce((sum, { length }) => sum + length, 0),
      checksums: Buffer.concat(pieces.map((piece) => new Checksum(contents.key).add(piece).finish())),
    })),
  };
  const plain = new Packr({ useRecords: false, variableMapSize: true }).pack(header);
  const packed = deflateRawSync(plain);
  const start = Buffer.alloc(HEADER_AT);
  start.write(MAGIC);
  start.writeUInt32LE(VERSION, VERSION_AT);
  start.writeUInt32LE(packed.length, HEADER_LENGTH_AT);
  start.set(createHash("sha256").update(packed).digest(), HEADER_DIGEST_AT);
  return [start, packed, ...arrays.flatMap(({ pieces }) => pieces)];
}

/** Up to half of an array is room to grow, which then takes neither disk nor, once opened, memory. */
export function filledLength(bytes: Uint8Array): number {
  let end = bytes.length;
  while (end >= ZEROS.length && ZEROS.equals(bytes.subarray(end - ZEROS.length, end))) end -= ZEROS.length;
  while (end > 0 && bytes[end - 1] === 0) end--;
  return end;
}

export function piecesOf(bytes: Uint8Array): Uint8Array[] {
  const count = Math.ceil(bytes.length / PIECE_BYTES);
  return Array.from({ length: count }, (_, at) => bytes.subarray(at * PIECE_BYTES, (at + 1) * PIECE_BYTES));
}
