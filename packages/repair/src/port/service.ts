import { InputError } from "@backout/datalog/model";
import { Pool, withWatchdog } from "@backout/pool";
import { type Parcel, type Port, unlessFailure } from "@backout/protocol";
import type { Oversight, Solver } from "../question.js";
import { repairService, solverPort } from "./calls.js";
import type { SolveTask } from "./solve-worker.js";

const SCRIPT = new URL("./solve-worker.js", import.meta.url);
/** About twice what a worker takes to start, and to warm up its own copy of the solver. */
const MOST_MILLISECONDS_HERE = 300;
/** A request of more bytes is not even read in that time. */
const LARGEST_REQUEST_HERE = 1 << 21;
/** A worker that has been told to stop, and has not after so long, is ended. */
const GRACE_MILLISECONDS = 250;

/** The solver has outgrown the calling thread. */
class Outgrown extends Error {}

export const repairClient: (port: Port) => Solver = repairService.client;

/** The solver and HiGHS run on a worker. While none runs, a request starts on this thread, and moves to one unless it ends soon. */
export function serveRepair(oversight: Oversight = {}): Port {
  return {
    shares: "thread",
    async request(request) {
      const [start, pool, place] = [Date.now(), new Pool(1), placeAskedFor()];
      try {
        if (place === "either" && !pool.isStarted && request.bytes.length <= LARGEST_REQUEST_HERE) {
          try {
            return await solverPort(briefly(oversight), start).request(request);
          } catch (error) {
            if (!(error instanceof Outgrown)) throw error;
          }
        }
        if (place === "here" || pool.start() === 0) return await solverPort(oversight, start).request(request);
        return unlessFailure(await onWorker(pool, request, oversight, start));
      } finally {
        await pool.close();
      }
    },
  };
}

/** Has a worker load the solver, ahead of a question. */
export function warmSolver(pool: Pool): void {
  pool.warm(SCRIPT);
}

function placeAskedFor(): "here" | "worker" | "either" {
  const place = process.env.BACKOUT_SEARCH || "either";
  if (place === "here" || place === "worker" || place === "either") return place;
  throw new InputError({ message: `BACKOUT_SEARCH cannot be ${place}`, mend: "Set it to here, worker or either." });
}

/** Ends work that takes too long, or needs HiGHS. */
function briefly(oversight: Oversight): Oversight {
  // On a busy machine a worker is as much slower to start, so the time must have passed on the processor too.
  const clocks = [() => performance.now(), processorMilliseconds];
  const due = clocks.map((now) => now() + MOST_MILLISECONDS_HERE);
  return {
    ...oversight,
    checkLimits(next) {
      oversight.checkLimits?.();
      if (next === "highs" || clocks.every((now, at) => now() > due[at])) throw new Outgrown();
    },
  };
}

/** Half the time of all threads, since the compiler's take about as much as a solver that is not warm yet. */
function processorMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 2000;
}

async function onWorker(pool: Pool, request: Parcel, oversight: Oversight, start: number): Promise<Parcel> {
  const bound = new Float64Array(new SharedArrayBuffer(8));
  const look = (): void => {
    oversight.signal?.throwIfAborted();
    oversight.checkLimits?.();
    oversight.onBound?.(bound[0]);
  };
  const ending = new AbortController();
  let running: Promise<Parcel> | undefined;
  try {
    return await withWatchdog(look, ({ stop, aborted }) => {
      const task: SolveTask = { request, stop, bound, start };
      running = pool.run<Parcel>(SCRIPT, task, { signal: ending.signal });
      return Promise.race([running, aborted]);
    });
  } finally {
    const timer = setTimeout(() => ending.abort(), GRACE_MILLISECONDS).unref();
    running?.catch(() => undefined).finally(() => clearTimeout(timer));
  }
}
