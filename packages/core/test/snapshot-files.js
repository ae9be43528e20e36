import { createHash } from "node:crypto";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { Packr } from "msgpackr";
import { onTestFinished } from "vitest";
import { openProblem } from "../dist/index.js";

/** A folder with these files that lasts for one test, as a function from names to paths. */
export function folderWith(files = {}) {
  const root = mkdtempSync(join(tmpdir(), "backout-snapshot-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), content);
  }
  return (name) => join(root, name);
}

/** A problem that lasts for one test, and the messages of its warnings. */
export async function opened(options) {
  const warnings = [];
  const problem = await openProblem({ ...options, onWarning: ({ message }) => warnings.push(message) });
  onTestFinished(() => problem.close());
  return { problem, warnings };
}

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
