import { METHODS } from "../measurements.js";
import type { CaseRow, ProblemRow } from "./rows.js";
import { toOpen } from "./summary.js";

type Cell = string | number | boolean | null | undefined;

/** One row for each case and method. */
export function casesCsv(cases: readonly CaseRow[]): string {
  const rows = cases.flatMap((row) =>
    METHODS.flatMap((method) => row[method] ?? []).map(({ phases, ...attempt }) => ({
      problem: row.problem,
      ...attempt,
      ...phases,
      estimatedSouffleDdminSeconds: row.estimate,
    })),
  );
  return csvOf(rows);
}

export function problemsCsv(problems: readonly ProblemRow[]): string {
  const rows = problems.map(({ name, souffle, run, cold, cases, alone, explain, snapshot }) => ({
    problem: name,
    souffleSeconds: souffle?.seconds,
    soufflePeakBytes: souffle?.peakBytes,
    runSeconds: run?.seconds,
    runPeakBytes: run?.peakBytes,
    coldSeconds: cold?.seconds,
    coldPeakBytes: cold?.peakBytes,
    coldAnswerSeconds: cold?.phases.answer,
    loadSeconds: cases?.opening.load,
    evaluateSeconds: cases?.opening.evaluate,
    updateSeconds: cases?.opening.update,
    serialSeconds: cases?.serialSeconds,
    aloneEvaluateSeconds: alone?.opening.evaluate,
    aloneUpdateSeconds: alone?.opening.update,
    casesPeakBytes: cases?.peakBytes,
    explainSeconds: explain?.seconds,
    explainProof: explain && (explain.isLowest ? "lowest" : "may not be lowest"),
    snapshotBytes: snapshot?.bytes,
    snapshotOpenSeconds: toOpen(snapshot),
    snapshotUpdateSeconds: snapshot?.opening.update,
    compressedBytes: snapshot?.compressed?.bytes,
    compressedOpenSeconds: toOpen(snapshot?.compressed),
    compressedUpdateSeconds: snapshot?.compressed?.opening.update,
  }));
  return csvOf(rows);
}

function csvOf(rows: readonly Readonly<Record<string, Cell>>[]): string {
  const heads = Object.keys(rows[0] ?? {});
  const field = (cell: Cell): string => {
    const text = Number.isNaN(cell) ? "" : `${cell ?? ""}`;
    return /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [heads, ...rows.map((row) => heads.map((head) => row[head]))]
    .map((it) => `${it.map(field).join()}\n`)
    .join("");
}
