import { TextDecoder } from "node:util";
import { decoderFor } from "@backout/core/internal";

export interface ScriptLine {
  readonly text: string;
  /** The encoding that some of its bytes do not fit. */
  readonly misfits: string | undefined;
}

/** Enough to tell a byte-order mark, and less than any command, whose writer may be waiting for the answer. */
const HEAD_BYTES = 4;

/** The lines of a piped script as they come, decoded as a file is. */
export async function* scriptLines(
  input: AsyncIterable<Buffer>,
  encoding: string | undefined,
): AsyncGenerator<ScriptLine> {
  let rest = "";
  let wasReturn = false;
  let misfits: string | undefined;
  const lineOf = (text: string): ScriptLine => ({ text, misfits: text.includes("\ufffd") ? misfits : undefined });
  for await (const piece of decoded(input, encoding)) {
    misfits = piece.misfits;
    if (piece.text === "") continue;
    const lines = (rest + (wasReturn ? piece.text.replace(/^\n/, "") : piece.text)).split(/\r\n?|\n/);
    wasReturn = piece.text.endsWith("\r");
    rest = lines.pop() ?? "";
    yield* lines.map(lineOf);
  }
  if (rest !== "") yield lineOf(rest);
}

/** A strict decoder tells that some bytes were wrong, and a lenient one marks where. */
async function* decoded(input: AsyncIterable<Buffer>, encoding: string | undefined): AsyncGenerator<ScriptLine> {
  let head = Buffer.alloc(0);
  let decoders: { strict: TextDecoder; lenient: TextDecoder } | undefined;
  let misfits: string | undefined;
  const decode = (bytes: Buffer, stream: boolean): ScriptLine => {
    if (decoders === undefined) {
      const strict = decoderFor(bytes, encoding);
      decoders = { strict, lenient: new TextDecoder(strict.encoding) };
    }
    try {
      decoders.strict.decode(bytes, { stream });
    } catch {
      misfits = decoders.strict.encoding;
    }
    return { text: decoders.lenient.decode(bytes, { stream }), misfits };
  };
  for await (const block of input) {
    head = Buffer.concat([head, block]);
    if (decoders === undefined && head.length < HEAD_BYTES) continue;
    yield decode(head, true);
    head = Buffer.alloc(0);
  }
  yield decode(head, false);
}
