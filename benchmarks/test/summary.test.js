import { expect, test } from "vitest";
import { summaryOf } from "../dist/report/summary.js";

const attempt = (faults, method, seconds, more) => ({ faults, method, seconds, status: "minimum", size: 1, ...more });
const partsOf = (subject, results) => Object.entries(results).map(([part, result]) => ({ subject, part, result }));

function problem(name, runSeconds, update, attempts) {
  return partsOf(name, {
    souffle: { seconds: 100, peakBytes: 1000 },
    run: { seconds: runSeconds },
    cold: { seconds: 2 * runSeconds, peakBytes: 30 * runSeconds },
    cases: { opening: { load: 10, evaluate: 10 }, serialSeconds: update, attempts },
    alone: { opening: { evaluate: 20, update: 2 * update } },
    explain: { opening: { evaluate: 20 }, seconds: update / 4 },
    snapshot: {
      bytes: 1000,
      saving: { load: 10, evaluate: 30 },
      opening: { load: update, evaluate: 0, update: 4 },
      compressed: { bytes: runSeconds, opening: { load: 2 * update, evaluate: update, update: 2 } },
    },
    proofs: { one: { seconds: 2 * update }, two: { seconds: 8 } },
  });
}

test("each figure is the ratio that its row names, worked out by hand", () => {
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
      paths: { one: { seconds: 18 }, two: { seconds: 10 } },
      scaling: {
        empty: { peakBytes: 50 },
        small: { tuples: 10, seconds: 1, peakBytes: 60 },
        large: { tuples: 80, seconds: 12, peakBytes: 130 },
      },
      example: { seconds: [0.9, 0.1, 0.3] },
    }),
  ];
  const summary = summaryOf(measurements);
  expect(summary.map(({ value }) => Number(value.toFixed(6)))).toEqual([
    ...[2, 0.3, 0.5, 3, 0.31, 0.6, 0.075, 1, 0.3, 0.1, 3, 2, 1.5],
    ...[2000, 1, 4, 2, 2],
    ...[1.8, 1.6, 1.4, 15, 10, 0.3],
  ]);
  expect([0, 12, 13].map((at) => summary[at].basis)).toEqual(["2 problems", "q", "2 of 3 cases"]);
});

test("no figure is given of what was not measured, of a graph that is too small, or of a listing that is too short", () => {
  const graph = { edges: 1000, seconds: [9, 9, 1], secondsAgain: [9, 9, 1] };
  expect(summaryOf(partsOf("(general)", { graph, paths: { one: { seconds: 9 }, two: { seconds: 1 } } }))).toEqual([]);
});
