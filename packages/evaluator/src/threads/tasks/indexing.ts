import type { KeyIndex, Relation } from "@backout/store";
import { IndexPartition, roomIn, settleSlots } from "@backout/store/bulk";
import type { Thresholds } from "../../thresholds.js";
import { URGENT_TASK } from "../board.js";
import type { Reader, Writer } from "../records.js";
import { allReplies, type Job, type Poster, type Task } from "../task.js";

/** Rows in one phase of an index that is split, so that the limits are looked at between. */
const MOST_STEP = 1 << 20;

/** The room that parts must have beforehand would pass the most that an array can be, long before the index does. */
const MOST_SPLIT_ROWS = 1 << 26;

/** Extends an index up to `end`: on one thread, beside other indexes, or if it is long on all of them. */
export function* extending(
  team: Poster,
  relation: Relation,
  index: KeyIndex,
  end: number,
  { leastSplitRows }: Thresholds,
): Job {
  const { threads, board } = team;
  const publish = (record: Writer, upTo: number): void => {
    record.relation(relation);
    record.values(index.key);
    record.int(upTo);
    index.publish(record);
  };
  for (let splits = end <= MOST_SPLIT_ROWS; index.covered < end; ) {
    const rows = end - index.covered;
    const room = roomIn(index.slots, index.groups);
    const isSplit = splits && rows >= leastSplitRows;
    if (room < Math.min(rows, leastSplitRows) && (isSplit || index.groups >= leastSplitRows)) {
      const cuts = index.startDoubling(threads);
      team.post("doubleSlots", threads, URGENT_TASK, (record) => {
        record.array(index.slots);
        record.values(cuts);
      });
      yield;
    } else if (isSplit) {
      const upTo = index.covered + Math.min(rows, room, MOST_STEP);
      const taken = board.put(Int32Array.of(index.openToPartitions(upTo, threads)));
      const replies = team.post("enterKeys", threads, URGENT_TASK, (record) => {
        record.int(taken);
        publish(record, upTo);
      });
      yield;
      const entered = upTo - index.covered;
      // A key that has much of the rows, and spills, leaves the parts nothing to do.
      splits = index.closePartitions(upTo, board.ints[taken], allReplies(replies, threads)) < entered / 4;
    } else if (index.openToReplica(end)) {
      const replies = team.post("extendIndex", 1, URGENT_TASK, (record) => publish(record, end));
      yield;
      index.follow(replies(0) as Reader);
    } else index.extend(end);
  }
}

export const extendIndex: Task = (record) => (_, reply) => {
  const index = record.relation().index(Array.from(record.values()));
  const end = record.int();
  index.follow(record);
  index.extend(end);
  index.publish(reply);
};

export const doubleSlots: Task = (record) => {
  const [slots, cuts] = [record.ints(), record.values()];
  return (part) => settleSlots(slots, cuts[part], cuts[part + 1]);
};

export const enterKeys: Task = (record, { board }, parts) => {
  const taken = record.int();
  const whole = record.relation().index(Array.from(record.values()));
  const end = record.int();
  whole.follow(record);
  return (part, reply) =>
    new IndexPartition(whole).enterPartition(
      end,
      { partition: part, partitions: parts },
      board.ints.subarray(taken),
      reply,
    );
};
