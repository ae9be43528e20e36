import { pieceListMessage } from "../piece-list.js";
import { type PieceMemory, PieceQueue } from "./piece-queue.js";

export default function readPieces({ message, memory }: { message: Uint8Array; memory: PieceMemory }): void {
  const queue = new PieceQueue(pieceListMessage.decode(message), memory);
  for (const at of queue.list.pieces.keys()) queue.offer(at);
}
