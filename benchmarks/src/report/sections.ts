import { GENERAL, type Measurement, resultOf } from "../measurements.js";
import { figure, gigabytes, table } from "./markdown.js";
import { type CaseRow, type ProblemRow, ratio } from "./rows.js";
import { serialShareOf, snapshotRatio, speedupOf, toOpen, toUpdate } from "./summary.js";

/** The report's sections beside the summary and Table 1. Each is a list of paragraphs, empty if it has nothing to tell. */

export function failures(measurements: readonly Measurement[]): string[] {
  const failed = measurements.filter(({ failure }) => failure !== undefined);
  if (failed.length === 0) return [];
  const accounts = failed.map(({ subject, part, failure }) => `${subject} ${part}:\n\n\`\`\`\n${failure}\n\`\`\``);
  return ["## FAILED", "The figures below lack what failed, so they do not stand for the whole batch.", ...accounts];
}

export function wholeRuns(problems: readonly ProblemRow[]): string[] {
  if (problems.length === 0) return [];
  const times = problems.map(({ name, souffle, run, cold, cases }) => [
    name,
    ...[souffle?.seconds, run?.seconds, ratio(run?.seconds, souffle?.seconds), cold?.seconds, cold?.phases.answer].map(
      figure,
    ),
    ...[cases?.opening.load, cases?.opening.evaluate, cases?.opening.update].map(figure),
    [souffle?.isChecked && "Soufflé", run?.isChecked && "run", cases?.isChecked && "before, after"]
      .filter(Boolean)
      .join(", ") || "no",
  ]);
  const peaks = problems.map(({ name, souffle, run, cold, cases }) => [
    name,
    ...[souffle, run, cold, cases].map((it) => gigabytes(it?.peakBytes)),
  ]);
  return [
    "## Whole runs, in seconds",
    table(
      [
        "Program",
        "Soufflé",
        "`run`",
        "Ratio",
        "Cold `rollback`",
        "Its answer",
        "Load",
        "Evaluate",
        "Update",
        "Checked",
      ],
      times,
    ),
    "## Peak memory, in GB",
    table(["Program", "Soufflé", "`run`", "Cold `rollback`", "All cases and methods"], peaks),
  ];
}

export function threads(problems: readonly ProblemRow[]): string[] {
  const rows = problems.flatMap((row) => {
    const { name, alone, cases, explain } = row;
    if (alone === undefined) return [];
    const { evaluate, update } = alone.opening;
    const figures = [evaluate, cases?.opening.evaluate, speedupOf(row), serialShareOf(row), update, update / evaluate];
    return [[name, ...[...figures, explain?.seconds].map(figure)]];
  });
  const heads = [
    "Program",
    "Evaluate, one thread (s)",
    "All threads (s)",
    "Ratio",
    "Serial share",
    "Update, one thread (s)",
    "÷ evaluation",
    "First `explain` (s)",
  ];
  return rows.length === 0 ? [] : ["## Threads, updates and `explain`", table(heads, rows)];
}

export function realDdmin(problems: readonly ProblemRow[], cases: readonly CaseRow[]): string[] {
  const rows = problems.flatMap(({ name, "real-ddmin": real }) => {
    if (real === undefined) return [];
    const { ddmin, estimate } = cases.find(({ problem, faults }) => problem === name && faults === real.faults) ?? {};
    const figures = [real.size, real.tests, ddmin?.tests, real.seconds, estimate, ratio(estimate, real.seconds)];
    return [[name, real.faults, ...figures.map(figure)]];
  });
  const heads = [
    "Program",
    "No.",
    "Size",
    "Tests",
    "Tests of (b)",
    "Measured (s)",
    "Estimated (s)",
    "Estimated ÷ measured",
  ];
  return rows.length === 0 ? [] : ["## Baseline (c), really run", table(heads, rows)];
}

export function snapshots(problems: readonly ProblemRow[]): string[] {
  const rows = problems.flatMap((row) => {
    const kinds = [
      [row.name, row.snapshot],
      [`${row.name}, compressed`, row.snapshot?.compressed],
    ] as const;
    return kinds.flatMap(([name, snapshot]) => {
      if (snapshot === undefined) return [];
      const { bytes, saving, opening } = snapshot;
      const figures = [
        saving.load + saving.evaluate,
        saving.write,
        toOpen(snapshot),
        snapshotRatio({ ...row, snapshot }),
        opening.update,
        toUpdate(snapshot),
      ];
      return [[name, gigabytes(bytes), ...figures.map(figure)]];
    });
  });
  const heads = [
    "Program",
    "File (GB)",
    "Load and evaluate (s)",
    "Write (s)",
    "Open (s)",
    "Ratio",
    "First update (s)",
    "Both (s)",
  ];
  return rows.length === 0 ? [] : ["## A snapshot", table(heads, rows)];
}

export function listings(problems: readonly ProblemRow[], measurements: readonly Measurement[]): string[] {
  const all = [...problems, { name: "synthetic paths", proofs: resultOf(measurements, GENERAL, "paths") }];
  const rows = all.flatMap(({ name, proofs }) => {
    if (proofs === undefined) return [];
    const { one, two } = proofs;
    const times = [two.graphSeconds, one.seconds, two.seconds, one.seconds / two.seconds, two.callerSeconds];
    return [[name, figure(one.proofs), gigabytes(one.bytes), ...times.map(figure)]];
  });
  const heads = [
    "Tuple of",
    "Proofs",
    "Text (GB)",
    "Until the first (s)",
    "1 worker (s)",
    "2 workers (s)",
    "Ratio",
    "Calling thread, with 2 (s)",
  ];
  return rows.length === 0 ? [] : ["## Listing proofs", table(heads, rows)];
}

export function graph(measurements: readonly Measurement[]): string[] {
  const result = resultOf(measurements, GENERAL, "graph");
  if (result === undefined) return [];
  const { nodes, edges, seconds, secondsAgain } = result;
  const heads = ["Build", "Nodes", "Edges", "No worker (s)", "1 worker (s)", "2 workers (s)"];
  const row = (name: string, times: readonly number[]): string[] => [name, ...[nodes, edges, ...times].map(figure)];
  return ["## A derivation graph, synthetic", table(heads, [row("first", seconds), row("second", secondsAgain)])];
}

export function scaling(measurements: readonly Measurement[]): string[] {
  const result = resultOf(measurements, GENERAL, "scaling");
  if (result === undefined) return [];
  const rows = [result.empty, result.small, result.large].map((it) => [
    figure(it.tuples),
    figure(it.seconds),
    gigabytes(it.peakBytes),
  ]);
  return ["## Scaling, synthetic", table(["Tuples", "Load, evaluate and write (s)", "Peak (GB)"], rows, 0)];
}

export function environments(measurements: readonly Measurement[]): string[] {
  const groups = new Map<string, Measurement[]>();
  for (const measurement of measurements) {
    const { processor, cores, memoryBytes, system, node, backout, souffle } = measurement.environment;
    const machine = `${processor}, ${cores} cores, ${gigabytes(memoryBytes)} GB, ${system}`;
    const versions = `Node ${node}, backout ${backout}${souffle ? `, Soufflé ${souffle}` : ""}`;
    const line = `${machine}; ${versions}; ${measurement.conditions.threads} threads`;
    groups.set(line, [...(groups.get(line) ?? []), measurement]);
  }
  const lines = Array.from(groups, ([line, own]) => {
    const starts = own.map(({ startedAt }) => startedAt.slice(0, 16).replace("T", " ")).sort();
    return `- ${line}: ${[...new Set(own.map(({ part }) => part))].join(", ")}, started ${starts[0]} to ${starts.at(-1)} UTC`;
  });
  return ["## Hardware and versions", lines.join("\n")];
}
