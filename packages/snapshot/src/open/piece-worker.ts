import { parentPort } from "node:worker_threads";
import { pieceListMessage } from "@backout/protocol";
import { type PieceMemory, PieceQueue } from "./piece-queue.js";

parentPort?.on("message", ({ message, memory }: { message: Uint8Array; memory: PieceMemory }) => {
  const queue = new PieceQueue(pieceListMessage.decode(message), memory);
  for (const at of queue.list.pieces.keys()) queue.offer(at);
});
