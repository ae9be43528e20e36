/** For the other packages. Not a public entry: it may change in any release. */
export {
  asRefusal,
  freeAddressSpace,
  refusal,
  requireAddressSpace,
  workersThatFit,
} from "./address-space.js";
export { growBytes, growInts, sharedInts } from "./memory.js";
export { type Refill, refill, refillsOf, settleIndexes } from "./refill.js";
export type { View } from "./view.js";
