import type { Relation } from "@backout/store";
import { enterPart, enterSpilled } from "@backout/store/bulk";
import type { Reader } from "../records.js";
import type { Job, Poster, Task } from "../task.js";

/** Has all threads make a table that was dropped. On two, that saves the workloads which go key by key a tenth of their evaluation. */
export function* filling(team: Poster, relation: Relation): Job {
  const replies = team.post("fillTable", team.threads, (record) => record.relation(relation.withEmptyTable()), true);
  yield;
  for (let part = 0; part < team.threads; part++) enterSpilled(relation, (replies(part) as Reader).values());
}

export const fillTable: Task = (record, _, parts) => {
  const relation = record.relation();
  return (part, reply) => reply.values(enterPart(relation, part, parts));
};
