import { isAscii, isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync, statSync } from "node:fs";
import { reasonOf } from "@backout/datalog/internal";
import type { Diagnostic } from "@backout/datalog/model";
import { encodingNamed } from "./encoding.js";

const SAMPLE_BYTES = 1 << 20;

/**
 * One encoding is named for all files, and those among them that are in UTF-8 would then be garbled with no error. Text
 * in a code page is hardly ever valid UTF-8, so the start of a file tells.
 */
export function doubtCodePage(path: string, label: string | undefined): Diagnostic | undefined {
  const encoding = encodingNamed(label);
  if (encoding === undefined || encoding === "utf-8") return undefined;
  const sample = firstLinesOf(path);
  if (isAscii(sample) || !isUtf8(sample) || sample.toString("utf8", 0, 3) === "\ufeff") return undefined;
  return {
    message: `${path} looks like UTF-8, but is read as ${encoding}`,
    mend: "Save it with a byte-order mark, or save all files as UTF-8 and leave out --encoding.",
  };
}

/** Nothing of a pipe, whose bytes would be lost to its reader, nor of a file that its reader will complain of. */
function firstLinesOf(path: string): Buffer {
  let descriptor: number | undefined;
  try {
    if (!statSync(path).isFile()) return Buffer.alloc(0);
    descriptor = openSync(path, "r");
    const bytes = Buffer.allocUnsafe(SAMPLE_BYTES);
    const length = readSync(descriptor, bytes, 0, SAMPLE_BYTES, 0);
    return bytes.subarray(0, length < SAMPLE_BYTES ? length : bytes.lastIndexOf("\n") + 1);
  } catch (error) {
    if (reasonOf(error) === undefined) throw error;
    return Buffer.alloc(0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
