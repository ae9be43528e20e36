import { TextDecoder } from "node:util";
import { InputError } from "../errors.js";
import { encodingOf } from "./encoding.js";

/**
 * A text file's characters, without a byte-order mark and with line ends as they are. A mark decides the encoding; without
 * one it is `encoding`, or else UTF-8 or UTF-16. Bytes that do not fit are an error, never a replacement character.
 */
export function decodeText(bytes: Uint8Array, file: string, encoding?: string): string {
  const decoder = decoderFor(bytes, encoding, file);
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
export function decoderFor(head: Uint8Array, encoding: string | undefined, file = "the text"): TextDecoder {
  const actual = encodingOf(head, encoding);
  if (actual !== "utf-32") return strictDecoder(actual);
  throw new InputError({ message: `${file} is in UTF-32`, mend: "Save it as UTF-8." });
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
