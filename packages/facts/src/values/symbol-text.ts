import { isUtf8 } from "node:buffer";
import type { SymbolTable } from "@backout/store";
import { Misfit, quoted } from "./misfit.js";

/**
 * A symbol is any bytes, since `substr` can cut a character in two. In a string, a byte that is not part of a UTF-8
 * character stands as the lone surrogate `STRAY_BYTE + byte`, so that no symbol is lost on the way.
 */
export const STRAY_BYTE = 0xdc00;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function symbolText(symbols: SymbolTable, id: number): string {
  return bytesText(symbols.bytesOf(id));
}

export function bytesText(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  let text = "";
  for (let at = 0; at < bytes.length; ) {
    const first = bytes[at];
    const character = bytes.subarray(at, at + (first < 0x80 ? 1 : first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4));
    const isWhole = isUtf8(character);
    text += isWhole ? character.toString() : String.fromCharCode(STRAY_BYTE + first);
    at += isWhole ? character.length : 1;
  }
  return text;
}

export function internText(symbols: SymbolTable, text: string): number {
  if (!LONE_SURROGATE.test(text)) return symbols.intern(text);
  const bytes = Buffer.concat(
    Array.from(text, (character) => {
      if (!LONE_SURROGATE.test(character)) return Buffer.from(character);
      const byte = character.charCodeAt(0) - STRAY_BYTE;
      if (byte >= 0x80 && byte <= 0xff) return Buffer.of(byte);
      throw new Misfit(`${quoted(text)} holds half of a surrogate pair`, "Write the whole character.");
    }),
  );
  return symbols.internBytes(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
}
