/** Queries on an engine's store, for the packages above this one. This entry is not part of the stable API. */
export { generateKernel } from "./code/kernel.js";
export { symbolsOf } from "./create-store.js";
export { sortRows } from "./evaluate/order.js";
export {
  backwardQuery,
  isFact,
  matchedBody,
  orderDependence,
  outputsOf,
  rankedRelations,
  relationsReadBy,
  rulesOf,
  strataBehind,
  subsumptionsOf,
  usesAutoinc,
} from "./evaluate/rules.js";
export { type Query, someTermWithin, variablesOf } from "./plan/query.js";
export { readyLiterals } from "./plan/readiness.js";
export { memberValue } from "./runtime/aggregate-groups.js";
export { Frame } from "./runtime/frame.js";
export type { Join } from "./runtime/join.js";
export { Kernel } from "./runtime/kernel.js";
export type { Pausable } from "./runtime/pausable.js";
export { Runtime } from "./runtime/runtime.js";
