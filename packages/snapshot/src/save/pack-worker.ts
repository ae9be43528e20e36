import { pack } from "../packing.js";
import type { Coding } from "../piece-list.js";

export interface RawPiece {
  readonly bytes: Uint8Array;
  readonly coding: Coding;
}

export default function packPieces({ pieces }: { readonly pieces: readonly RawPiece[] }): Uint8Array[] {
  // zlib gives a view of a larger chunk, all of which would be posted and kept.
  return pieces.map(({ bytes, coding }) => new Uint8Array(pack(bytes, coding)));
}
