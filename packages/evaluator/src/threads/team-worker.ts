import { type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { Board } from "./board.js";
import type { Attachments } from "./records.js";
import { TaskRunner } from "./task-runner.js";

export interface Enrolment {
  readonly board: Int32Array;
  /** The attachments come here, in the order of their numbers. */
  readonly port: MessagePort;
  readonly generation: number;
  readonly isWide: boolean;
}

/** Works for a team until that stops. */
export default function work({ board: ints, port, generation, isWide }: Enrolment): void {
  const board = new Board(ints);
  const runner = new TaskRunner(board, attachmentsFrom(port), isWide, () => board.isCancelled);
  if (board.generation === generation) board.arrive();
  try {
    for (let events = board.events; board.generation === generation; events = board.events) {
      if (!runner.work()) board.awaitEvent(events);
    }
  } finally {
    port.close();
  }
}

function attachmentsFrom(port: MessagePort): Attachments {
  const attachments: object[] = [];
  const numbers = new Map<object, number>();
  return {
    numberOf(attachment) {
      const number = numbers.get(attachment);
      if (number === undefined) throw new Error("a worker has made an array that no other thread can see");
      return number;
    },
    attachment(number) {
      while (attachments.length <= number) {
        const { message } = receiveMessageOnPort(port) as { message: object };
        numbers.set(message, attachments.push(message) - 1);
      }
      return attachments[number];
    },
  };
}
