import { type Message, message } from "@backout/protocol";
import type { Refill } from "@backout/store/image";

/** Parts of an open snapshot for some threads to read. The buffers that they name travel beside the message. */
export interface PieceList {
  readonly descriptor: number;
  /** That of the checksums. */
  readonly key: Uint8Array;
  readonly pieces: readonly (Piece | RefilledPiece)[];
}

/** What is deflated: the bytes themselves, or of each int32 its difference to the one before, as a zigzag varint. */
export type Coding = "bytes" | "differences";

/** One that is not in the file, and is made from others. */
export interface RefilledPiece {
  readonly refill: Refill;
  /** Their places in the list. */
  readonly needs: readonly number[];
}

export interface Piece {
  readonly position: number;
  readonly length: number;
  readonly checksum: Uint8Array;
  /** Absent for a piece that is only checked. */
  readonly target?: readonly [array: number, offset: number, length: number];
  /** Absent in a plain snapshot. */
  readonly coding?: Coding;
}

export const pieceListMessage: Message<PieceList> = message("pieces");
