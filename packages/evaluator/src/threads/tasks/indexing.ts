import type { KeyIndex, Relation } from "@backout/store";
import type { Reader, Writer } from "../records.js";
import type { Job, Poster, Task } from "../task.js";

/** Has one thread extend an index up to `end`, beside other indexes. Sharing one among two threads saved Doop nothing. */
export function* extending(team: Poster, relation: Relation, index: KeyIndex, end: number): Job {
  if (!index.openToReplica(end)) return index.extend(end);
  const write = (record: Writer): void => {
    record.relation(relation);
    record.values(index.key);
    record.int(end);
    index.publish(record);
  };
  const replies = team.post("extendIndex", 1, write, true);
  yield;
  index.follow(replies(0) as Reader);
}

export const extendIndex: Task = (record) => (_, reply) => {
  const index = record.relation().index(Array.from(record.values()));
  const end = record.int();
  index.follow(record);
  index.enter(end);
  index.publish(reply);
};
