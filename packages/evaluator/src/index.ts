export type { Functor } from "./builtins/runtime.js";
export { createStore } from "./create-store.js";
export { Engine } from "./engine.js";
export { type BoundOptions, type EngineOptions, RemovalsError, type UpdateOptions } from "./engine-options.js";
export { UnboundedError } from "./join/possible-values.js";
export type { Limits, Progress } from "./limits/watch.js";
export { type About, type EvaluatorCalls, evaluatorClient, type Posed } from "./port/calls.js";
export { serveEvaluator } from "./port/serve.js";
export type { Revision } from "./revision.js";
