/** What backout's other packages need of this one. It may change in any release. */

export { loadError, requireScript } from "./load-error.js";
export { isStopped, throwIfStopped, withLookout } from "./lookout.js";
export { hasRoomForWorker, Pool } from "./pool.js";
export { type Letter, Outbox, Producer, type ProducerTask } from "./producer.js";
export { moving } from "./task.js";
