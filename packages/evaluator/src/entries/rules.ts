/** How an engine reads a rule, which can be asked without one. */
export { symbolsOf } from "../create-store.js";
export { type WholeRanking, wholeRankingOf } from "../evaluate/best-rows.js";
export { variablesOf } from "../plan/query.js";
export { readyLiterals } from "../plan/readiness.js";
export { isFact, matchedBody, orderDependence, rankedRelations } from "../plan/rules.js";
