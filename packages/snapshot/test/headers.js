import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { Packr } from "msgpackr";

/** Copies a snapshot as another release would have written it, going by docs/snapshots.md alone. */
export function copyWithHeader(from, to, change) {
  const bytes = readFileSync(from);
  const packr = new Packr({ useRecords: false });
  const end = 56 + bytes.readUInt32LE(20);
  const [inflate, deflate] =
    bytes.readUInt32LE(16) >= 2 ? [inflateRawSync, deflateRawSync] : [Buffer.from, Buffer.from];
  const header = packr.unpack(inflate(bytes.subarray(56, end)));
  change(header);
  const packed = deflate(packr.pack(header));
  const start = Buffer.from(bytes.subarray(0, 56));
  start.writeUInt32LE(packed.length, 20);
  start.set(createHash("sha256").update(packed).digest(), 24);
  writeFileSync(to, Buffer.concat([start, packed, bytes.subarray(end)]));
  return to;
}

export function withOtherLayout(header) {
  header.layout = "another";
  const images = [header.symbols, header.records, ...[...header.inputs, ...header.derived].map(({ image }) => image)];
  for (const image of images) image.cache = { unknown: true };
}

export function withOtherLowering(header) {
  header.lowered = "another";
  for (const relation of header.derived) relation.digest = "another";
}
