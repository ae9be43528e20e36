import { TextDecoder } from "node:util";
import { InputError } from "./errors.js";

/**
 * A text file's characters, without a byte-order mark and with line ends as they are. A mark decides the encoding; without
 * one it is `encoding`, or else UTF-8 or UTF-16. Bytes that do not fit are an error, never a replacement character.
 */
export function decodeText(bytes: Uint8Array, file: string, encoding?: string): string {
  const decoder = decoderFor(bytes, encoding);
  try {
    // Without `stream`, some Node versions read windows-1252 as Latin-1, which loses € and the curly quotes.
    return decoder.decode(bytes, { stream: decoder.encoding !== "utf-8" }) + decoder.decode();
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    const lines = readablePrefix(bytes, decoder.encoding).split(/\r\n?|\n/);
    throw new InputError({
      position: { file, line: lines.length, column: lines[lines.length - 1].length + 1 },
      message: `the bytes here are not ${decoder.encoding.toUpperCase()}`,
      mend: "Save the file as UTF-8, or name its code page, as in --encoding windows-1252.",
    });
  }
}

/** The decoder for a text that starts with `head`. It throws a `TypeError` at bytes that do not fit. */
export function decoderFor(head: Uint8Array, encoding: string | undefined): TextDecoder {
  return strictDecoder(markedEncoding(head) ?? encoding ?? unmarkedEncoding(head));
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : undefined;
}

/** No UTF-8 text starts with a zero byte beside every character. */
function unmarkedEncoding(bytes: Uint8Array): string {
  const start = bytes.subarray(0, 8);
  const zeroAt = (parity: number): boolean => start.every((byte, i) => (byte === 0) === (i % 2 === parity));
  if (bytes.length === 0 || bytes.length % 2 === 1) return "utf-8";
  return zeroAt(1) ? "utf-16le" : zeroAt(0) ? "utf-16be" : "utf-8";
}

function strictDecoder(label: string): TextDecoder {
  try {
    return new TextDecoder(label, { fatal: true });
  } catch {
    throw new InputError({
      message: `the encoding "${label}" is not known`,
      mend: "Use a name such as utf-8, utf-16le, windows-1252 or shift_jis.",
    });
  }
}

/** The text before the first bad byte, by bisection: a decoder does not tell where it failed. */
function readablePrefix(bytes: Uint8Array, label: string): string {
  let text = "";
  let good = 0;
  let bad = bytes.length + 1;
  while (bad - good > 1) {
    const middle = Math.floor((good + bad) / 2);
    try {
      text = strictDecoder(label).decode(bytes.subarray(0, middle), { stream: true });
      good = middle;
    } catch {
      bad = middle;
    }
  }
  return text;
}
