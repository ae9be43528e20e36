import { runJob } from "../jobs/run-job.js";
import type { Results } from "../measurements.js";
import type { ProblemFolder } from "../problems/folder.js";
import type { Settings } from "../settings.js";

/** Lists the same proofs with one worker and with two, each in a process of its own. */
export async function compareListings(
  folder: ProblemFolder | null,
  { listingSeconds, timeout }: Settings,
): Promise<Results["proofs"]> {
  const { result: one } = await runJob("listProofs", [folder, 1, { seconds: listingSeconds }], timeout);
  const { result: two } = await runJob("listProofs", [folder, 2, { tuple: one.tuple, batches: one.batches }], timeout);
  if (one.proofs !== two.proofs || one.bytes !== two.bytes || (one.lastSha256 && one.lastSha256 !== two.lastSha256))
    throw new Error(`MISMATCH: one worker and two have listed other proofs of ${one.tuple}`);
  return { one, two };
}
