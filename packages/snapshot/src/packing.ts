import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Coding } from "./piece-list.js";

/** Higher levels save little more of the differences, and take longer. */
const LEVEL = 3;
const MOST_BYTES_OF_VARINT = 5;
const LEAST_CHUNK = 64;

let varints = new Uint8Array(0);

/** A piece of an array as a compressed snapshot has it. One that is coded as `differences` is a whole number of int32s. */
export function pack(piece: Uint8Array, coding: Coding): Uint8Array {
  return deflateRawSync(coding === "bytes" ? piece : differencesOf(intsOf(piece)), { level: LEVEL });
}

/** Fills `piece`, which has the length of the one that was packed. */
export function unpack(packed: Uint8Array, coding: Coding, piece: Uint8Array): void {
  // With room for it all, zlib's chunks need not be joined.
  const coded = inflateRawSync(packed, { chunkSize: piece.length + LEAST_CHUNK });
  if (coding === "bytes") piece.set(coded);
  else sumUp(coded, intsOf(piece));
}

function intsOf({ buffer, byteOffset, length }: Uint8Array): Int32Array {
  return new Int32Array(buffer, byteOffset, length / 4);
}

/** Rows that are derived together have close values, and runs of equal differences repeat where runs of values do not. */
function differencesOf(values: Int32Array): Uint8Array {
  if (varints.length < MOST_BYTES_OF_VARINT * values.length)
    varints = new Uint8Array(MOST_BYTES_OF_VARINT * values.length);
  const bytes = varints;
  let end = 0;
  for (let at = 0, last = 0; at < values.length; last = values[at++]) {
    const difference = (values[at] - last) | 0;
    let rest = (difference << 1) ^ (difference >> 31);
    for (; rest >>> 7 !== 0; rest >>>= 7) bytes[end++] = rest | 0x80;
    bytes[end++] = rest;
  }
  return bytes.subarray(0, end);
}

function sumUp(bytes: Uint8Array, values: Int32Array): void {
  for (let at = 0, next = 0, value = 0; at < values.length; at++) {
    let byte = bytes[next++];
    let zigzag = byte & 0x7f;
    for (let shift = 7; byte > 0x7f; shift += 7) {
      byte = bytes[next++];
      zigzag |= (byte & 0x7f) << shift;
    }
    value = (value + ((zigzag >>> 1) ^ -(zigzag & 1))) | 0;
    values[at] = value;
  }
}
