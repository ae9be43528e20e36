// The child starts from a built file, so these tests take the built modules.
import { expect, test } from "vitest";
import { Clock } from "../dist/clock.js";
import { solveOnHighs } from "../dist/highs/solve.js";
import { IntegerProgram } from "../dist/integer-program.js";

/** Hitting all lines of the affine space of 243 points, which takes a solver days. */
function hardCover() {
  const program = new IntegerProgram();
  const third = (a, b) =>
    [1, 3, 9, 27, 81].reduce((c, at) => c + at * ((2 * (Math.floor(a / at) + Math.floor(b / at))) % 3), 0);
  for (let a = 0; a < 243; a++) program.addColumn(1);
  for (let a = 0; a < 243; a++)
    for (let b = a + 1; b < 243; b++) if (third(a, b) > b) program.addClause([2 * a, 2 * b, 2 * third(a, b)]);
  return program;
}

test("an abort from a timer ends a long call of HiGHS", async () => {
  await expect(solveOnHighs(hardCover(), new Clock(undefined, AbortSignal.timeout(1000)))).rejects.toMatchObject({
    name: "TimeoutError",
  });
});
