export * from "./codec.js";
export * from "./facts.js";
export type * from "./graph.js";
export * from "./messages.js";
export type * from "./plan.js";
export * from "./snapshot.js";
export * from "./update.js";
