import { join } from "node:path";
import { writeFileWhole } from "@backout/facts";
import { GENERAL, type Measurement } from "../measurements.js";
import { drawChart } from "./chart.js";
import { casesCsv, problemsCsv } from "./csv.js";
import { caseRows, problemRows } from "./rows.js";
import * as sections from "./sections.js";
import { summaryOf, summaryTable } from "./summary.js";
import { tableOne } from "./table-one.js";

const SYNTHETIC = "**The problems named synthetic are generated, and are no real programs.**";
const BASELINES =
  "Baseline (b) is `ddmin` on backout's incremental engine, measured. Baseline (c) is `ddmin` on compiled Soufflé, " +
  "**estimated** as the tests of (b) times one Soufflé run. A `+` marks a baseline that the time limit cut off.";

/** Writes the report in all its forms, and gives the Markdown. */
export async function writeReport(measurements: readonly Measurement[], out: string): Promise<string> {
  const problems = problemRows(measurements);
  const cases = caseRows(problems);
  const summary = summaryOf(measurements);
  const isSynthetic = measurements.some((it) => it.isSynthetic && it.subject !== GENERAL);
  const methods = (["exact", "paper"] as const).filter((method) => cases.some((row) => row[method]));
  const markdown = `${[
    ...(isSynthetic ? ["# Benchmark, synthetic workload", SYNTHETIC] : ["# Benchmark"]),
    ...sections.failures(measurements),
    ...(summary.length > 0 ? ["## Summary", summaryTable(summary)] : []),
    ...(cases.length > 0 ? [BASELINES] : []),
    ...sections.wholeRuns(problems),
    ...sections.threads(problems),
    ...methods.flatMap((method) => [`## Rollbacks by \`${method}\``, tableOne(cases, method)]),
    ...(cases.length > 0 ? ["![The time to a rollback in each case](chart.svg)"] : []),
    ...sections.realDdmin(problems, cases),
    ...sections.snapshots(problems),
    ...sections.listings(problems, measurements),
    ...sections.graph(measurements),
    ...sections.scaling(measurements),
    ...sections.environments(measurements),
  ].join("\n\n")}\n`;
  writeFileWhole(join(out, "report.md"), markdown);
  writeFileWhole(join(out, "results.json"), `${JSON.stringify({ summary, measurements }, null, 2)}\n`);
  writeFileWhole(join(out, "cases.csv"), casesCsv(cases));
  writeFileWhole(join(out, "problems.csv"), problemsCsv(problems));
  if (cases.length > 0) writeFileWhole(join(out, "chart.svg"), await drawChart(cases, isSynthetic));
  return markdown;
}
