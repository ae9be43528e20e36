export { createStore } from "./create-store.js";
export {
  type BoundOptions,
  Engine,
  type EngineOptions,
  RemovalsError,
  type Revision,
  type UpdateOptions,
} from "./engine.js";
export type { Delta } from "./maintain/journal.js";
export { UnboundedError } from "./runtime/possible-values.js";
export type { Functor } from "./runtime/runtime.js";
export type { Limits, Progress } from "./runtime/watch.js";
