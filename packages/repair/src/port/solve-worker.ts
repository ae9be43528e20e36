import { isStopped } from "@backout/pool";
import { failureOf, type Parcel } from "@backout/protocol";
import { asRefusal } from "@backout/store/memory";
import { solverPort } from "./calls.js";

export interface SolveTask {
  readonly request: Parcel;
  /** The caller sets this to 1 when it wants the reply no more. */
  readonly stop: Int32Array;
  /** In shared memory, the lower bound so far. */
  readonly bound: Float64Array;
  /** When the request came, on the clock of `Date.now()`. */
  readonly start: number;
}

export default function solveOnWorker({ request, stop, bound, start }: SolveTask): Promise<Parcel> {
  const checkLimits = (): void => {
    if (isStopped(stop)) throw new Error("the solver was stopped");
  };
  return solverPort({ checkLimits, onBound: (lowerBound) => bound.fill(lowerBound) }, start)
    .request(request)
    .catch((error: unknown) => failureOf(asRefusal(error)));
}
