/**
 * Does the work for each job, so many at a time, and tells each which of those loops it runs in. After a failure no job
 * starts, and the error waits for those under way.
 */
export async function concurrently<Job, Result>(
  jobs: readonly Job[],
  most: number,
  work: (job: Job, loop: number) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  let next = 0;
  const loops = Array.from({ length: most }, async (_, loop) => {
    try {
      for (let at = next++; at < jobs.length; at = next++) results[at] = await work(jobs[at], loop);
    } finally {
      next = jobs.length;
    }
  });
  for (const result of await Promise.allSettled(loops)) if (result.status === "rejected") throw result.reason;
  return results;
}
