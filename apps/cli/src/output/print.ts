import { InputError } from "@backout/core";

const CHUNK_LENGTH = 1 << 16;

export function isBrokenPipe(error: unknown): boolean {
  return error instanceof Error && "code" in error && error.code === "EPIPE";
}

let hasReader = true;

/** Whether the last write to standard output found a reader. */
export function isRead(): boolean {
  return hasReader;
}

/**
 * Writes to standard output, and tells whether anyone still reads it. A reader that leaves early is no error, so that
 * files are still written and the exit code still gives the verdict.
 */
export async function write(chunk: string | Uint8Array): Promise<boolean> {
  if (!hasReader) return false;
  const error = await new Promise<Error | null | undefined>((resolve) => process.stdout.write(chunk, resolve));
  if (isBrokenPipe(error)) hasReader = false;
  else if (error) {
    throw new InputError({
      message: `cannot write to standard output: ${error.message}`,
      mend: "Send it somewhere else.",
    });
  }
  return hasReader;
}

/** Takes pieces only as fast as the reader does, so that memory stays flat however many there are. */
export async function print(
  pieces: Iterable<string>,
  separator = "",
  signal?: AbortSignal,
  sink: (chunk: string) => unknown = write,
): Promise<void> {
  let chunk = "";
  for (const piece of pieces) {
    chunk += piece + separator;
    if (chunk.length < CHUNK_LENGTH) continue;
    if ((await sink(chunk)) === false) return;
    chunk = "";
    if (signal === undefined) continue;
    // A terminal is written to without a turn of the event loop, which is where an abort comes from.
    await new Promise(setImmediate);
    signal.throwIfAborted();
  }
  if (chunk !== "") await sink(chunk);
}

export function printLines(lines: Iterable<string>, signal?: AbortSignal): Promise<void> {
  return print(lines, "\n", signal);
}
