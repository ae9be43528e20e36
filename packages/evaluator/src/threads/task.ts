import type { Store } from "@backout/store";
import type { Board } from "./board.js";
import type { Reader, Writer } from "./records.js";

export const TASK_NAMES = ["joinChunks", "deriveBlocks", "extendIndex", "fillTable", "appendAll"] as const;

export type TaskName = (typeof TASK_NAMES)[number];

/** What one thread has to do its parts with. */
export interface TaskContext {
  readonly board: Board;
  /** Of the calling thread's store. Its relations are numbered as `Writer.numberOf` does. */
  readonly replica: Store;
  /** To call now and then in a long part, with the work that it has done. Tells whether to give the part up. */
  mustStop(work: number): boolean;
}

/** Reads a task's record, once for each thread that takes some of it, and gives what does one part. */
export type Task = (record: Reader, context: TaskContext, parts: number) => (part: number, reply: Writer) => void;

/** What the calling thread gives tasks to. */
export interface Poster {
  readonly threads: number;
  readonly board: Board;
  /** Other tasks wait for an **urgent** one, so every thread takes that first. */
  post(name: TaskName, parts: number, write: (record: Writer) => void, isUrgent?: boolean): Replies;
}

/** By part, once all are finished. Undefined for one that wrote nothing. */
export type Replies = (part: number) => Reader | undefined;

/** Posts some tasks and yields, and is resumed when they are finished. */
export type Job = Generator<void, void, void>;
