/** The process of one job: `main.js NAME OPERANDS`. See `runJob`. */
import { InputError, LimitError } from "@backout/core";
import { JOBS } from "./jobs.js";
import { RESULT_MARK } from "./run-job.js";

const [name, operands] = process.argv.slice(2);
const job = JOBS[name as keyof typeof JOBS] as (...operands: unknown[]) => Promise<unknown> | AsyncIterable<unknown>;
try {
  const results = job(...(JSON.parse(operands) as unknown[]));
  // The last line of the output may be cut short, and is never read. So an empty one follows each result.
  for await (const result of results instanceof Promise ? [results] : results)
    console.log(`${RESULT_MARK}${JSON.stringify(result ?? null)}\n`);
} catch (error) {
  if (!(error instanceof InputError || error instanceof LimitError)) throw error;
  console.error(error.message);
  process.exitCode = 2;
}
