import { isUtf8 } from "node:buffer";
import { InputError, LimitError, type Position } from "@backout/datalog/model";
import { MEND_ENCODING } from "@backout/datalog/text";
import { ReadFailure } from "./blocks.js";
import { MAX_LINE_BYTES } from "./chunks.js";

/** The error to show for `error`, which broke off the reading at `position`. */
export function located(error: unknown, position: Position): unknown {
  if (!(error instanceof ReadFailure)) return error;
  if (error.kind === "line") {
    const limit = `the limit is ${MAX_LINE_BYTES / 2 ** 20} MiB`;
    return new LimitError("line", `${position.file}:${position.line}: ${error.message}: ${limit}`);
  }
  if (error.kind === "encoding") return new InputError({ position, message: error.message, mend: MEND_ENCODING });
  const message = `cannot read the file: ${error.message}`;
  return new InputError({ position, message, mend: "Replace it by a readable text file." });
}

/** The error for the first line of `bytes` that is not UTF-8. They start at `position`. */
export function undecodable(bytes: Buffer, { file, line }: Position, encoding: string | undefined): InputError {
  let start = 0;
  let end = bytes.indexOf("\n");
  for (; end >= 0 && isUtf8(bytes.subarray(start, end)); end = bytes.indexOf("\n", start)) {
    start = end + 1;
    line++;
  }
  return new InputError({
    position: { file, line },
    message: `this line has bytes that are not ${encoding === undefined ? "UTF-8" : `valid in ${encoding}`}`,
    mend: MEND_ENCODING,
    sourceLine: bytes.toString("utf8", start, end < 0 ? bytes.length : end).replace(/[^\P{Control}\t]/gu, ""),
  });
}
