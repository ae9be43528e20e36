/** Arrays and bytes outside the JavaScript heap, and the limits under which they are allocated. */
export {
  addressSpaceCap,
  asRefusal,
  freeAddressSpace,
  refusal,
  requireAddressSpace,
  workersThatFit,
} from "../address-space.js";
export { areBytesEqual, copyBytes } from "../byte-table.js";
export { IntList } from "../int-list.js";
export { growBytes, growInts, powerOfTwoFor, sharedBytes, sharedCopy, sharedInts } from "../memory.js";
export {
  defaultMemoryLimit,
  liftMemoryLimit,
  memoryLimit,
  overMemory,
  setMemoryLimit,
  takeMemory,
} from "../memory-limit.js";
