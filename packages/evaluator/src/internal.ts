/** Queries on an engine's store, for the packages above this one. This entry is not part of the stable API. */

export { constantBits, constantOf } from "./builtins/constants.js";
export { Runtime } from "./builtins/runtime.js";
export { generateKernel } from "./compile/generate.js";
export { emptyStore, symbolsOf } from "./create-store.js";
export { Crew } from "./crew/crew.js";
export { type WholeRanking, wholeRankingOf } from "./evaluate/best-rows.js";
export { flipStates } from "./evaluate/journal.js";
export { sortRows } from "./evaluate/order.js";
export { memberValue } from "./join/aggregate-groups.js";
export { Frame } from "./join/frame.js";
export type { Join } from "./join/join.js";
export { Kernel } from "./join/kernel.js";
export type { Pausable } from "./limits/pausable.js";
export { Profile, type RuleCost } from "./limits/profile.js";
export { OverBudget } from "./limits/watch.js";
export { KeyClasses } from "./maintain/key-classes.js";
export type { Contest } from "./maintain/ordered-bounds.js";
export { Pattern } from "./patterns/pattern.js";
export type { Watched } from "./plan/comparisons.js";
export { type Query, variablesOf } from "./plan/query.js";
export { readyLiterals } from "./plan/readiness.js";
export {
  backwardQuery,
  drivenAt,
  isFact,
  matchedBody,
  orderDependence,
  rankedRelations,
  wholeQuery,
} from "./plan/rules.js";
