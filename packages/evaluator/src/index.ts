export type { Functor } from "./builtins/runtime.js";
export { createStore } from "./create-store.js";
export {
  type BoundOptions,
  Engine,
  type EngineOptions,
  RemovalsError,
  type Revision,
  type UpdateOptions,
} from "./engine.js";
export type { Delta } from "./evaluate/journal.js";
export { UnboundedError } from "./join/possible-values.js";
export type { Limits, Progress } from "./limits/watch.js";
