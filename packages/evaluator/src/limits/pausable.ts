/**
 * Work that can be put down and taken up again. It yields only where `Watch.isPauseDue`, and `Watch.pace` then gives the
 * event loop a turn.
 */
export type Pausable<Result = void> = Generator<void, Result, void>;

/** For `yield*`, where nothing is left to do. It is sooner than a generator that ends at once. */
export const DONE: Iterable<void> = [];

/** Does the work without a pause. Limits still strike within it, and so does a signal that has fired already. */
export function atOnce<Result>(work: Pausable<Result>): Result {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
