import { GENERAL, type Measurement, type Results, resultOf, type SavedAndOpened, type Usage } from "../measurements.js";
import { geometricMean, largest, median } from "../statistics.js";
import { figure, table } from "./markdown.js";
import { type CaseRow, caseRows, hasAnswer, type ProblemRow, problemRows, ratio, speedups } from "./rows.js";

/** One row of the report's summary. */
export interface Figure {
  readonly what: string;
  /** Over how many problems or cases, or on what. */
  readonly basis: string;
  readonly value: number;
}

const LEAST_EDGES = 1_000_000;
const LEAST_LISTING_SECONDS = 10;
const LISTING = `listing proofs for ${LEAST_LISTING_SECONDS} s or more: 1 worker ÷ 2`;

/** Only of what was measured. */
export function summaryOf(measurements: readonly Measurement[]): Figure[] {
  const problems = problemRows(measurements);
  const all = [...problemFigures(problems), ...caseFigures(caseRows(problems)), ...generalFigures(measurements)];
  return all.filter(({ value }) => !Number.isNaN(value));
}

export function summaryTable(figures: readonly Figure[]): string {
  return table(
    ["What", "Over", "Measured"],
    figures.map(({ what, basis, value }) => [what, basis, figure(value)]),
    2,
  );
}

/** Makes figures that sum up a value of each row, leaving out the rows that lack it. */
function over<Row>(rows: readonly Row[], unit: string, nameOf: (row: Row) => string) {
  return (what: string, sumUp: (values: number[]) => number, of: (row: Row) => number): Figure => {
    const known = rows.filter((row) => !Number.isNaN(of(row)));
    const count = known.length === rows.length ? `${rows.length}` : `${known.length} of ${rows.length}`;
    const basis = known.length === 1 ? nameOf(known[0]) : `${count} ${unit}`;
    return { what, basis, value: known.length > 0 ? sumUp(known.map(of)) : Number.NaN };
  };
}

function problemFigures(problems: readonly ProblemRow[]): Figure[] {
  const each = over(problems, "problems", ({ name }) => name);
  const update = ({ alone }: ProblemRow): number => ratio(alone?.opening.update, alone?.opening.evaluate);
  return [
    each("evaluation, one thread ÷ all, geomean", geometricMean, speedupOf),
    each("the share of evaluation that stays serial, largest", largest, serialShareOf),
    each("`backout run` ÷ Soufflé, geomean", geometricMean, (it) => ratio(it.run?.seconds, it.souffle?.seconds)),
    each("peak memory of a cold `rollback` ÷ Soufflé's, largest", largest, (it) =>
      ratio(it.cold?.peakBytes, it.souffle?.peakBytes),
    ),
    each("update ÷ fresh evaluation on one thread, median", median, update),
    each("update ÷ fresh evaluation on one thread, largest", largest, update),
    each("a first `explain` after an update ÷ evaluation, largest", largest, ({ explain }) =>
      ratio(explain?.seconds, explain?.opening.evaluate),
    ),
    each("cold `backout rollback` ÷ one Soufflé run, geomean", geometricMean, (it) =>
      ratio(it.cold?.seconds, it.souffle?.seconds),
    ),
    each("opening a snapshot ÷ loading and evaluating, largest", largest, snapshotRatio),
    each("a compressed snapshot ÷ a plain one: size, largest", largest, ({ snapshot }) =>
      ratio(snapshot?.compressed?.bytes, snapshot?.bytes),
    ),
    each("a compressed snapshot ÷ a plain one: time to open, largest", largest, ({ snapshot }) =>
      ratio(toOpen(snapshot?.compressed), toOpen(snapshot)),
    ),
    each("a compressed snapshot ÷ a plain one: time to open and update, largest", largest, ({ snapshot }) =>
      ratio(toUpdate(snapshot?.compressed), toUpdate(snapshot)),
    ),
    each(
      `${LISTING}, least`,
      (values) => Math.min(...values),
      ({ proofs }) => listingRatio(proofs),
    ),
  ];
}

export function speedupOf({ alone, cases }: ProblemRow): number {
  return ratio(alone?.opening.evaluate, cases?.opening.evaluate);
}

export function serialShareOf({ alone, cases }: ProblemRow): number {
  return ratio(cases?.serialSeconds, alone?.opening.evaluate);
}

export function toOpen(snapshot: SavedAndOpened | undefined): number {
  return snapshot ? snapshot.opening.load + snapshot.opening.evaluate : Number.NaN;
}

/** Relations go on arriving during the first update. */
export function toUpdate(snapshot: SavedAndOpened | undefined): number {
  return toOpen(snapshot) + (snapshot?.opening.update ?? 0);
}

function listingRatio(runs: Results["proofs"] | undefined): number {
  return runs && runs.one.seconds >= LEAST_LISTING_SECONDS ? runs.one.seconds / runs.two.seconds : Number.NaN;
}

/** Saving evaluates more relations than the outputs need, so the quicker of the two evaluations counts. */
export function snapshotRatio({ snapshot, cases }: ProblemRow): number {
  if (snapshot === undefined) return Number.NaN;
  const afresh = [snapshot.saving, cases?.opening ?? snapshot.saving].map(({ load, evaluate }) => load + evaluate);
  return toOpen(snapshot) / Math.min(...afresh);
}

function caseFigures(cases: readonly CaseRow[]): Figure[] {
  const each = over(cases, "cases", ({ problem, faults }) => `${problem} ${faults}`);
  const sum = (values: number[]): number => values.reduce((total, value) => total + value, 0);
  const count = (isKnown: boolean, holds: boolean): number => (isKnown ? Number(holds) : Number.NaN);
  return [
    each(
      "baseline (c), estimated, ÷ `seconds.answer`, geomean",
      geometricMean,
      (it) => speedups(it, "exact").overSouffle,
    ),
    each("cases slower than baseline (c), estimated", sum, ({ exact, estimate }) =>
      count(exact !== undefined && !Number.isNaN(estimate), !hasAnswer(exact) || exact.seconds > estimate),
    ),
    each("baseline (b) ÷ `seconds.answer`, geomean", geometricMean, (it) => speedups(it, "exact").overEngine),
    each("cases not proven `minimum`", sum, ({ exact }) => count(exact !== undefined, exact?.status !== "minimum")),
    each("cases larger than `ddmin`'s answer", sum, ({ exact, ddmin }) =>
      hasAnswer(ddmin) ? count(exact !== undefined, !hasAnswer(exact) || exact.size > ddmin.size) : Number.NaN,
    ),
  ];
}

function row(what: string, value: number, basis: string): Figure {
  return { what, basis, value };
}

function generalFigures(measurements: readonly Measurement[]): Figure[] {
  const graph = resultOf(measurements, GENERAL, "graph");
  const { empty, small, large } = resultOf(measurements, GENERAL, "scaling") ?? {};
  const runs = resultOf(measurements, GENERAL, "example")?.seconds ?? [];
  const workers = (which: string, seconds: readonly number[] = []): Figure =>
    row(
      `a derivation graph of over a million edges: 1 worker ÷ 2, ${which}`,
      graph && graph.edges > LEAST_EDGES ? ratio(seconds[1], seconds[2]) : Number.NaN,
      `synthetic, ${figure(graph?.edges)} edges`,
    );
  const growth = `synthetic, ${figure(small?.tuples)} to ${figure(large?.tuples)} tuples`;
  // What Node takes by itself is a constant, which would shrink the ratio.
  const ownBytes = (run?: Usage): number => (run?.peakBytes ?? Number.NaN) - (empty?.peakBytes ?? Number.NaN);
  const toTenfold = 10 / ratio(large?.tuples, small?.tuples);
  return [
    row(LISTING, listingRatio(resultOf(measurements, GENERAL, "paths")), "synthetic"),
    workers("their start included", graph?.seconds),
    workers("once they run", graph?.secondsAgain),
    row("time at 10× the tuples", toTenfold * ratio(large?.seconds, small?.seconds), growth),
    row(
      "peak memory at 10× the tuples, beyond an empty run's",
      toTenfold * ratio(ownBytes(large), ownBytes(small)),
      growth,
    ),
    row("the README's example, start to exit, median seconds", median(runs), `${runs.length} runs`),
  ];
}
