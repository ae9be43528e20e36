import { GENERAL, type Measurement, resultOf, type Usage } from "../measurements.js";
import { geometricMean, largest, median } from "../statistics.js";
import { figure, table } from "./markdown.js";
import { type CaseRow, caseRows, hasAnswer, type ProblemRow, problemRows, ratio, speedups } from "./rows.js";

export interface Target {
  readonly what: string;
  readonly mustReach: string;
  readonly goal: string;
  /** NaN where nothing was measured. */
  readonly value: number;
  readonly isMet: boolean;
  /** Over how many problems or cases, or on what. */
  readonly basis: string;
}

type Bound = readonly [sign: "≤" | "≥", mustReach: number, goal?: number];

const LEAST_EDGES = 1_000_000;

export function targetsOf(measurements: readonly Measurement[]): Target[] {
  const problems = problemRows(measurements);
  return [...problemTargets(problems), ...caseTargets(caseRows(problems)), ...generalTargets(measurements)];
}

export function targetTable(targets: readonly Target[]): string {
  const verdict = ({ value, isMet }: Target): string =>
    Number.isNaN(value) ? "not measured" : isMet ? "met" : "**missed**";
  return table(
    ["What", "Over", "Must reach", "Goal", "Measured", "Verdict"],
    targets.map((it) => [it.what, it.basis, it.mustReach, it.goal, figure(it.value), verdict(it)]),
    2,
  );
}

function target(what: string, [sign, mustReach, goal]: Bound, value: number, basis: string): Target {
  const isMet = sign === "≤" ? value <= mustReach : value >= mustReach;
  return {
    what,
    mustReach: `${sign} ${figure(mustReach)}`,
    goal: goal === undefined ? "" : figure(goal),
    value,
    isMet,
    basis,
  };
}

/** Makes targets that sum up a value of each row, leaving out the rows that lack it. */
function over<Row>(rows: readonly Row[], unit: string) {
  return (what: string, bound: Bound, sumUp: (values: number[]) => number, of: (row: Row) => number): Target => {
    const values = rows.map(of).filter((value) => !Number.isNaN(value));
    return target(
      what,
      bound,
      values.length > 0 ? sumUp(values) : Number.NaN,
      `${values.length} of ${rows.length} ${unit}`,
    );
  };
}

function problemTargets(problems: readonly ProblemRow[]): Target[] {
  const each = over(problems, "problems");
  const update = ({ cases }: ProblemRow): number => ratio(cases?.opening.update, cases?.opening.evaluate);
  return [
    each("`backout run` ÷ Soufflé, geomean", ["≤", 1, 0.5], geometricMean, (it) =>
      ratio(it.run?.seconds, it.souffle?.seconds),
    ),
    each("peak memory of a cold `rollback` ÷ Soufflé's, largest", ["≤", 2.5, 1.5], largest, (it) =>
      ratio(it.cold?.peakBytes, it.souffle?.peakBytes),
    ),
    each("update ÷ fresh evaluation, median", ["≤", 0.04, 0.01], median, update),
    each("update ÷ fresh evaluation, largest", ["≤", 0.2, 0.05], largest, update),
    each("a first `explain` after an update ÷ evaluation, largest", ["≤", 0.1, 0.02], largest, ({ explain }) =>
      ratio(explain?.seconds, explain?.opening.evaluate),
    ),
    each("cold `backout rollback` ÷ one Soufflé run, geomean", ["≤", 1.2, 0.5], geometricMean, (it) =>
      ratio(it.cold?.seconds, it.souffle?.seconds),
    ),
    each("opening a snapshot ÷ loading and evaluating, largest", ["≤", 0.1], largest, snapshotRatio),
  ];
}

/** Saving evaluates more relations than the outputs need, so the quicker of the two evaluations counts. */
export function snapshotRatio({ snapshot, cases }: ProblemRow): number {
  if (snapshot === undefined) return Number.NaN;
  const afresh = [snapshot.saving, cases?.opening ?? snapshot.saving].map(({ load, evaluate }) => load + evaluate);
  return (snapshot.opening.load + snapshot.opening.evaluate) / Math.min(...afresh);
}

function caseTargets(cases: readonly CaseRow[]): Target[] {
  const each = over(cases, "cases");
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const count = (isKnown: boolean, holds: boolean): number => (isKnown ? Number(holds) : Number.NaN);
  return [
    each(
      "baseline (c), estimated, ÷ `seconds.answer`, geomean",
      ["≥", 500, 5000],
      geometricMean,
      (it) => speedups(it, "exact").overSouffle,
    ),
    each("cases slower than baseline (c), estimated", ["≤", 0, 0], sum, ({ exact, estimate }) =>
      count(exact !== undefined && !Number.isNaN(estimate), !hasAnswer(exact) || exact.seconds > estimate),
    ),
    each(
      "baseline (b) ÷ `seconds.answer`, geomean",
      ["≥", 3, 20],
      geometricMean,
      (it) => speedups(it, "exact").overEngine,
    ),
    each("cases not proven `minimum`", ["≤", 0], sum, ({ exact }) =>
      count(exact !== undefined, exact?.status !== "minimum"),
    ),
    each("cases larger than `ddmin`'s answer", ["≤", 0], sum, ({ exact, ddmin }) =>
      hasAnswer(ddmin) ? count(exact !== undefined, !hasAnswer(exact) || exact.size > ddmin.size) : Number.NaN,
    ),
  ];
}

function generalTargets(measurements: readonly Measurement[]): Target[] {
  const graph = resultOf(measurements, GENERAL, "graph");
  const { empty, small, large } = resultOf(measurements, GENERAL, "scaling") ?? {};
  const runs = resultOf(measurements, GENERAL, "example")?.seconds ?? [];
  const workers = (which: string, seconds: readonly number[] = []): Target =>
    target(
      `a derivation graph of over a million edges: 1 worker ÷ 2, ${which}`,
      ["≥", 1.5, 1.9],
      graph && graph.edges > LEAST_EDGES ? ratio(seconds[1], seconds[2]) : Number.NaN,
      `synthetic, ${figure(graph?.edges)} edges`,
    );
  const growth = `synthetic, ${figure(small?.tuples)} to ${figure(large?.tuples)} tuples`;
  // What Node takes by itself is a constant, which would shrink the ratio.
  const ownBytes = (run?: Usage): number => (run?.peakBytes ?? Number.NaN) - (empty?.peakBytes ?? Number.NaN);
  const toTenfold = 10 / ratio(large?.tuples, small?.tuples);
  return [
    workers("their start included", graph?.seconds),
    workers("once they run", graph?.secondsAgain),
    target("time at 10× the tuples", ["≤", 13, 10], toTenfold * ratio(large?.seconds, small?.seconds), growth),
    target(
      "peak memory at 10× the tuples, beyond an empty run's",
      ["≤", 13, 10],
      toTenfold * ratio(ownBytes(large), ownBytes(small)),
      growth,
    ),
    target("the README's example, start to exit, median seconds", ["≤", 0.5, 0.2], median(runs), `${runs.length} runs`),
  ];
}
