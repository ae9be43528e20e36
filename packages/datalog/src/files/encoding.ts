/** How many of a text's first bytes tell its encoding. */
const HEAD_BYTES = 256;

/** A byte-order mark decides. Without one it is the encoding that the user has named, or else UTF-8 or UTF-16. */
export function encodingOf(bytes: Uint8Array, named: string | undefined): string {
  const head = Buffer.from(bytes.subarray(0, HEAD_BYTES));
  const mark = head.toString("hex", 0, 4);
  if (mark === "fffe0000" || mark === "0000feff") return "utf-32";
  if (mark.startsWith("efbbbf")) return "utf-8";
  return mark.startsWith("fffe")
    ? "utf-16le"
    : mark.startsWith("feff")
      ? "utf-16be"
      : (named ?? unmarkedEncoding(head));
}

/** Without its mark, UTF-16 shows by the zero halves of its ASCII characters, which no other text has. */
function unmarkedEncoding(head: Buffer): string {
  const zeros = [0, 0];
  for (let at = 0; at < head.length; at++) if (head[at] === 0) zeros[at % 2]++;
  const isMostly = (side: number): boolean => 3 * zeros[side] > head.length && zeros[side] > 8 * zeros[1 - side];
  return isMostly(1) ? "utf-16le" : isMostly(0) ? "utf-16be" : "utf-8";
}
