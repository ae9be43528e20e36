/** What `core` needs of this package. It may change in any release. */
export { requireLittleEndian } from "./byte-order.js";
export { drawKey } from "./checksum.js";
export { FactFiles, type Likeness } from "./digest/fact-files.js";
export { sourceDigest } from "./digest/source.js";
export { SnapshotArrays } from "./open/arrays.js";
export { SAVE_AGAIN, SnapshotFile } from "./open/file.js";
export { type Match, matchProgram, stale } from "./open/match.js";
export { restore } from "./open/restore.js";
export { compressSnapshot } from "./save/compress.js";
export { stateOf } from "./save/contents.js";
export { encodeSnapshot } from "./save/encode.js";
