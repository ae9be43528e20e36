/**
 * How generated code keeps to the limits. Its loops count their visits in local variables, and **look** at the watch when
 * a loop starts after many. So an innermost loop over rows has no test of its own, and no call.
 */

/** Visits between two looks: under a millisecond of plain loops. */
export const VISITS_PER_LOOK = 1 << 16;
/** A tick of the watch stands for a derived row, which takes about as long as this many visits. */
export const VISITS_PER_TICK = 8;

/** What one step counts for, in visits. A functor is the user's code, and may take milliseconds. */
export const WEIGHTS = { row: 1, text: 32, functor: 1024 } as const;

export const LOOK = `runtime.tick(${VISITS_PER_LOOK / VISITS_PER_TICK})`;

/** The same code as the body of a generator, which can pause at a look and while an aggregate is computed. */
export function pausableSource(source: string): string {
  return source
    .replaceAll(`${LOOK};`, `if (${LOOK}) yield;`)
    .replaceAll(/(groups\d+)\.compute\(\)/g, "(yield* $1.computePausably())");
}
