import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { Board } from "./board.js";
import { Hand } from "./hand.js";
import type { Parcels } from "./records.js";

export interface Hire {
  readonly board: Int32Array;
  /** The parcels come here, in the order of their numbers. */
  readonly port: MessagePort;
  readonly shift: number;
  readonly thread: number;
  readonly isWide: boolean;
}

/** Works for a crew until it is dismissed. */
export default function work({ board: ints, port, shift, thread, isWide }: Hire): void {
  const board = new Board(ints);
  const hand = new Hand(board, parcelsFrom(port), thread, isWide, () => board.isCancelled);
  if (board.shift === shift) board.arrive();
  try {
    for (let rings = board.rings; board.shift === shift; rings = board.rings) {
      if (!hand.work()) board.awaitRing(rings);
    }
  } finally {
    port.close();
  }
}

function parcelsFrom(port: MessagePort): Parcels {
  const parcels: object[] = [];
  const numbers = new Map<object, number>();
  return {
    numberOf(parcel) {
      const number = numbers.get(parcel);
      if (number === undefined) throw new Error("a worker has made an array that no other thread can see");
      return number;
    },
    parcel(number) {
      while (parcels.length <= number) {
        const { message } = receiveMessageOnPort(port) as { message: object };
        numbers.set(message, parcels.push(message) - 1);
      }
      return parcels[number];
    },
  };
}
