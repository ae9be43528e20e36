export { bindFunctors, type FunctorOptions, functorsCalledBy, requireFunctors } from "./bind.js";
export { CallLog, otherResult } from "./calls.js";
