export { loadError, requireScript } from "./load-error.js";
export { hasRoomForWorker, Pool } from "./pool.js";
export { type Letter, Outbox, Producer, type ProducerTask } from "./producer.js";
export { moving } from "./task.js";
export { isStopped, throwIfStopped, withWatchdog } from "./watchdog.js";
