/** Many lookups at once, and what another thread needs to follow a store. */

export { dropRepeats } from "../recent-tuples.js";
export { enterPart, enterSpilled } from "../row-table.js";
export type { WireReader, WireWriter } from "../sharing/wire.js";
export { findGroups, findRows } from "../vector-probes.js";
