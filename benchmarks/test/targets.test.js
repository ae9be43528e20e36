import { expect, test } from "vitest";
import { targetsOf } from "../dist/report/targets.js";

const attempt = (faults, method, seconds, more) => ({ faults, method, seconds, status: "minimum", size: 1, ...more });
const partsOf = (subject, results) => Object.entries(results).map(([part, result]) => ({ subject, part, result }));

function problem(name, runSeconds, update, attempts) {
  return partsOf(name, {
    souffle: { seconds: 100, peakBytes: 1000 },
    run: { seconds: runSeconds },
    cold: { seconds: 2 * runSeconds, peakBytes: 30 * runSeconds },
    cases: { opening: { load: 10, evaluate: 10, update }, attempts },
    explain: { opening: { evaluate: 20 }, seconds: update / 4 },
    snapshot: { saving: { load: 10, evaluate: 30 }, opening: { load: update, evaluate: 0 } },
  });
}

test("each target is the ratio that its row names, worked out by hand", () => {
  const measurements = [
    ...problem("p", 25, 0.2, [attempt("1", "exact", 1), attempt("1", "ddmin", 2, { tests: 10 })]),
    ...problem("q", 100, 6, [
      attempt("1", "exact", 0.5, { status: "verified", size: 2 }),
      attempt("1", "ddmin", 4, { tests: 20 }),
      attempt("2", "exact", 300, { status: "unknown", size: 0 }),
      attempt("2", "ddmin", 4, { tests: 20 }),
    ]),
    ...partsOf("(general)", {
      graph: { edges: 2e6, seconds: [9, 8, 5], secondsAgain: [9, 7, 5] },
      scaling: {
        empty: { peakBytes: 50 },
        small: { tuples: 10, seconds: 1, peakBytes: 60 },
        large: { tuples: 80, seconds: 12, peakBytes: 130 },
      },
      example: { seconds: [0.9, 0.1, 0.3] },
    }),
  ];
  expect(targetsOf(measurements).map(({ value, isMet }) => `${Number(value.toFixed(6))} ${isMet}`)).toEqual([
    ...["0.5 true", "3 false", "0.31 false", "0.6 false", "0.075 true", "1 true", "0.3 false"],
    ...["2000 true", "1 false", "4 true", "2 false", "2 false"],
    ...["1.6 true", "1.4 false", "15 false", "10 true", "0.3 true"],
  ]);
});

test("no target is met by what was not measured, or by a graph that is too small", () => {
  const targets = targetsOf(
    partsOf("(general)", { graph: { edges: 1000, seconds: [9, 9, 1], secondsAgain: [9, 9, 1] } }),
  );
  expect(targets.filter(({ value, isMet }) => isMet || !Number.isNaN(value))).toEqual([]);
});
