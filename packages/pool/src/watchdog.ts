/** Short, since a worker can pass the memory limit by some megabytes in this time. */
const MILLISECONDS_BETWEEN_LOOKS = 5;

/** How work on other threads hears that it is to end. */
export interface Watchdog {
  /** In shared memory, for `isStopped`. It is also set once the work has settled, to end the tasks that it has left running. */
  readonly stop: Int32Array;
  /** Rejects with what a look has thrown, for a caller that cannot wait until the workers have stopped. */
  readonly aborted: Promise<never>;
}

/**
 * Awaits work on other threads, and meanwhile calls `look` every few milliseconds, to check this thread's limits. It stops
 * the work by giving `false`, or by throwing. What it has thrown is then thrown in place of the work's own result or error.
 */
export async function withWatchdog<Result>(
  look: () => unknown,
  work: (watchdog: Watchdog) => Promise<Result>,
): Promise<Result> {
  const stop = new Int32Array(new SharedArrayBuffer(4));
  let abort: (reason: unknown) => void;
  const aborted = new Promise<never>((_, reject) => {
    abort = reject;
  });
  aborted.catch(() => undefined);
  let isAborted = false;
  const looking = setInterval(() => {
    try {
      if (look() !== false) return;
    } catch (reason) {
      isAborted = true;
      abort(reason);
    }
    Atomics.store(stop, 0, 1);
  }, MILLISECONDS_BETWEEN_LOOKS);
  try {
    const result = await work({ stop, aborted });
    return isAborted ? aborted : result;
  } catch (error) {
    if (isAborted) return aborted;
    throw error;
  } finally {
    clearInterval(looking);
    Atomics.store(stop, 0, 1);
  }
}

export function isStopped(stop: Int32Array): boolean {
  return Atomics.load(stop, 0) !== 0;
}

export function throwIfStopped(stop: Int32Array): void {
  if (isStopped(stop)) throw new Error("the task was stopped");
}
