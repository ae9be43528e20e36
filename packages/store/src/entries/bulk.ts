/** Many lookups at once, and insertion by several threads into one table. */

export { dropRepeats } from "../recent-tuples.js";
export { enterAll } from "../row-table.js";
export type { WireReader, WireWriter } from "../sharing/wire.js";
export { findGroups, findRows } from "../vector-probes.js";
