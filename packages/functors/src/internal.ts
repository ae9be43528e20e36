/** For backout's other packages. Not a public entry: it may change in any release. */
export { bindFunctors, type FunctorOptions, requireFunctors } from "./bind.js";
