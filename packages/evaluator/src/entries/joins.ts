/** Queries of one's own on an engine's store: planned by `engine.machine.join`, and run there or on a worker. */

export { memberValue } from "../aggregates/groups.js";
export { constantBits } from "../builtins/constants.js";
export { Runtime } from "../builtins/runtime.js";
export { Frame } from "../compile/frame.js";
export { generateKernel } from "../compile/generate.js";
export type { Join } from "../join/join.js";
export { Kernel } from "../join/kernel.js";
export type { Pausable } from "../limits/pausable.js";
export { OverBudget } from "../limits/watch.js";
export { allSteps, type Guard, type Output, PART, type Plan } from "../plan/plan.js";
export { backwardQuery, drivenAt, wholeQuery } from "../plan/rules.js";
