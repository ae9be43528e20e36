import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/** A collection is worth its time once the process has grown by this share since the last. */
const LEAST_GROWTH = 1 / 32;
/** Collections may take so much of the time, unless the process has doubled. A host with a large heap gets few. */
const MOST_TIME_SHARE = 1 / 20;

let collect: (() => void) | undefined;
const last = { resident: 0, end: 0, milliseconds: 0 };

/**
 * To call when a store has been given up. V8 does not count shared buffers towards a collection, so it could stay resident for
 * good, and count towards the limit on memory.
 */
export function collectGarbage(): void {
  const [resident, start] = [process.memoryUsage.rss(), performance.now()];
  const isSoon = last.milliseconds > MOST_TIME_SHARE * (start - last.end);
  if (resident < last.resident * (isSoon ? 2 : 1 + LEAST_GROWTH)) return;
  if (collect === undefined) {
    setFlagsFromString("--expose-gc");
    collect = runInNewContext("gc") as () => void;
  }
  collect();
  // Buffers are freed in the background, but before the next collection starts.
  if (resident > 2 * last.resident) collect();
  const end = performance.now();
  Object.assign(last, { resident: process.memoryUsage.rss(), end, milliseconds: end - start });
}
