/** For backout's other packages. Not a public entry: it may change in any release. */
export { bindFunctors, type FunctorOptions, functorsCalledBy, requireFunctors } from "./bind.js";
export { CallLog, otherResult } from "./calls.js";
