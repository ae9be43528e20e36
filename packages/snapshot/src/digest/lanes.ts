import { PIECE_BYTES } from "../header.js";

/** As many as libuv has threads. They copy from files while this thread does the checksums. */
const MOST_LANES = 4;

/**
 * Does the work for each job, a few at a time. Each lane has a scratch buffer of `PIECE_BYTES`. After a failure no job
 * starts, and the error waits for those under way, so that the caller may close their files.
 */
export async function inLanes<Job>(
  jobs: readonly Job[],
  threads: number | undefined,
  work: (job: Job, scratch: Uint8Array) => Promise<void>,
): Promise<void> {
  let next = 0;
  const lane = async (): Promise<void> => {
    const scratch = Buffer.allocUnsafeSlow(PIECE_BYTES);
    try {
      while (next < jobs.length) await work(jobs[next++], scratch);
    } finally {
      next = jobs.length;
    }
  };
  const lanes = Array.from({ length: threads === 1 ? 1 : MOST_LANES }, lane);
  for (const result of await Promise.allSettled(lanes)) if (result.status === "rejected") throw result.reason;
}
