import { InputError } from "../errors.js";

/** How many of a text's first bytes `encodingOf` looks at. */
export const HEAD_BYTES = 256;
export const MEND_ENCODING =
  "Save it as UTF-8 with a byte-order mark, or name the encoding of all files that have none, as in --encoding windows-1252 or utf-16le.";

/** The mark of UTF-32 starts like that of UTF-16. */
const MARKS = { "utf-8": /^efbbbf/, "utf-16le": /^fffe(?!0000)/, "utf-16be": /^feff/ };
/** A zero byte in the first character, or beside the first line feed. */
const HALF_OF_WIDE = /^(?:.|\xff\xfe)?\0|^[^\n]*(?:\0\n|\n\0)/s;

/** A text file's characters, without a byte-order mark. Bytes that do not fit are an error, never a replacement character. */
export function decodeText(bytes: Uint8Array, file: string, label?: string): string {
  const encoding = encodingOf(bytes, label, file);
  const decoder = new TextDecoder(encoding, { fatal: true });
  try {
    // Without `stream`, some Node versions read windows-1252 as Latin-1, which loses € and the curly quotes.
    return decoder.decode(bytes, { stream: encoding !== "utf-8" }) + decoder.decode();
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    const [readable] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const lines = readable.split(/\r\n?|\n/);
    throw new InputError({
      position: { file, line: lines.length, column: lines[lines.length - 1].length + 1 },
      message: `the bytes here are not ${encoding.toUpperCase()}`,
      mend: MEND_ENCODING,
    });
  }
}

/** The standard name of a text's encoding: that of its byte-order mark, or else the one that the user names, or else UTF-8. */
export function encodingOf(bytes: Uint8Array, label: string | undefined, file: string): string {
  const named = encodingNamed(label ?? "utf-8");
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES));
  const marked = Object.entries(MARKS).find(([, mark]) => mark.test(head.toString("hex", 0, 4)));
  if (marked !== undefined) return marked[0];
  // A decoder sees nothing wrong in either of these, so they would be misread silently.
  const refusal = (reason: string): InputError => new InputError({ message: `${file} ${reason}`, mend: MEND_ENCODING });
  if (named.startsWith("utf-16")) {
    if (head.length > 0 && !head.includes(0)) throw refusal(`is not in ${named.toUpperCase()}, which --encoding names`);
  } else if (HALF_OF_WIDE.test(head.toString("latin1")) && (label === undefined || named !== "utf-8")) {
    throw refusal("has the zero bytes of UTF-16 without a byte-order mark, or of UTF-32");
  }
  return named;
}

export function encodingNamed(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new InputError({
      message: `there is no encoding "${label}"`,
      mend: "Give a name such as utf-8, utf-16le, windows-1252 or shift_jis.",
    });
  }
}
