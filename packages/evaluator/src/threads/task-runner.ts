import { Store, WordTable } from "@backout/store";
import type { Board, Claim } from "./board.js";
import { type Attachments, Reader, Writer } from "./records.js";
import { TASK_NAMES, type Task, type TaskContext, type TaskName } from "./task.js";
import { appendAll } from "./tasks/appending.js";
import { deriveBlocks } from "./tasks/blocks.js";
import { fillTable } from "./tasks/filling.js";
import { extendIndex } from "./tasks/indexing.js";
import { joinChunks } from "./tasks/joining.js";

const TASKS: Record<TaskName, Task> = {
  joinChunks,
  deriveBlocks,
  extendIndex,
  fillTable,
  appendAll,
};

/** A record starts with these, and goes on with what its task reads. */
export const Head = { serial: 0, name: 1, parts: 2, replies: 3, length: 4 } as const;

/** Runs the parts of tasks on one thread, on its replicas of the relations. The calling thread has one too. */
export class TaskRunner implements TaskContext {
  readonly replica: Store;
  private readonly reply: Writer;
  private readonly claim: Claim = { slot: 0, record: 0, left: 0, isUrgent: false };
  /** Of the task that `doPart` is for. */
  private serial = -1;
  private doPart: ReturnType<Task> | undefined = undefined;

  constructor(
    readonly board: Board,
    private readonly attachments: Attachments,
    isWide: boolean,
    readonly mustStop: TaskContext["mustStop"],
  ) {
    this.replica = new Store([], isWide ? new WordTable() : undefined);
    this.reply = new Writer(board, attachments);
  }

  /** Does one part of some task, and tells whether there was any. */
  work(): boolean {
    const { board, claim } = this;
    if (!board.claim(claim)) return false;
    this.run(claim.record, board.ints[claim.record + Head.parts] - claim.left);
    board.finish(claim);
    return true;
  }

  run(record: number, part: number): void {
    const { ints } = this.board;
    if (this.doPart === undefined || this.serial !== ints[record + Head.serial]) {
      const task = TASKS[TASK_NAMES[ints[record + Head.name]]];
      this.doPart = task(this.read(record + Head.length), this, ints[record + Head.parts]);
      this.serial = ints[record + Head.serial];
    }
    this.doPart(part, this.reply);
    ints[ints[record + Head.replies] + part] = this.reply.close();
  }

  read(at: number): Reader {
    return new Reader(this.board.ints, this.attachments, this.replica.relations, at);
  }
}
