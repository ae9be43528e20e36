import { encodingOf } from "@backout/datalog/text";

/** Enough for a byte-order mark, and less than any command, whose writer may be waiting for the answer. */
const HEAD_BYTES = 4;

/** The lines of a piped script as they come. Bytes that do not fit its encoding become U+FFFD. */
export async function* scriptLines(input: AsyncIterable<Buffer>, encoding: string | undefined): AsyncGenerator<string> {
  let rest = "";
  let wasReturn = false;
  for await (const text of decoded(input, encoding)) {
    if (text === "") continue;
    const lines = (rest + (wasReturn ? text.replace(/^\n/, "") : text)).split(/\r\n?|\n/);
    wasReturn = text.endsWith("\r");
    rest = lines.pop() ?? "";
    yield* lines;
  }
  if (rest !== "") yield rest;
}

async function* decoded(input: AsyncIterable<Buffer>, encoding: string | undefined): AsyncGenerator<string> {
  let pending = Buffer.alloc(0);
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  const decode = (stream: boolean): string => {
    decoder ??= new TextDecoder(encodingOf(pending, encoding, "<stdin>"));
    return decoder.decode(pending, { stream });
  };
  for await (const block of input) {
    pending = Buffer.concat([pending, block]);
    if (decoder === undefined && pending.length < HEAD_BYTES) continue;
    yield decode(true);
    pending = Buffer.alloc(0);
  }
  yield decode(false);
}
