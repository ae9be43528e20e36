import { type Message, message } from "./codec.js";

/** Parts of an open snapshot for some threads to read. The buffers that they name travel beside the message. */
export interface PieceList {
  readonly descriptor: number;
  /** That of the checksums. */
  readonly key: Uint8Array;
  readonly pieces: readonly Piece[];
}

export interface Piece {
  readonly position: number;
  readonly length: number;
  readonly checksum: Uint8Array;
  /** Absent for a piece that is only checked. */
  readonly target?: readonly [buffer: number, offset: number];
}

export const pieceListMessage: Message<PieceList> = message("pieces");
