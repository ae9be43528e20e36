/** For the other packages. Not a public entry: it may change in any release. */
export {
  addressSpaceCap,
  asRefusal,
  freeAddressSpace,
  refusal,
  requireAddressSpace,
  workersThatFit,
} from "./address-space.js";
export { growBytes, sharedCopy } from "./memory.js";
export {
  defaultMemoryLimit,
  liftMemoryLimit,
  memoryLimit,
  overMemory,
  setMemoryLimit,
  takeMemory,
} from "./memory-limit.js";
export { type Refill, refill, refillsOf, settleIndexes } from "./refill.js";
export { IndexPartition } from "./sharing/index-partition.js";
export { NewRows } from "./sharing/new-rows.js";
export { TablePartition } from "./sharing/table-partition.js";
export type { WireReader, WireWriter } from "./sharing/wire.js";
export { roomIn, settleSlots } from "./slots.js";
export { findGroups, findRows } from "./vector-probes.js";
export type { View } from "./view.js";
