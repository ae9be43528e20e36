/** Many lookups at once, and insertion by several threads into one table or index. */

export { dropRepeats } from "../recent-tuples.js";
export { enterAll } from "../row-table.js";
export { IndexPartition } from "../sharing/index-partition.js";
export type { WireReader, WireWriter } from "../sharing/wire.js";
export { roomIn, settleSlots } from "../slots.js";
export { findGroups, findRows } from "../vector-probes.js";
