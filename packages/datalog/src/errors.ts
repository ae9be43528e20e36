import type { Position, RelationId } from "./program.js";

/** One thing wrong with an input: where, why, and how to mend it. */
export interface Diagnostic {
  readonly position?: Position;
  readonly message: string;
  readonly mend?: string;
  /** The line at `position`, to quote. */
  readonly sourceLine?: string;
}

/** A program, a file or an argument is wrong. Nothing was computed from it. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly diagnostics: readonly Diagnostic[];

  constructor(diagnostics: Diagnostic | readonly Diagnostic[]) {
    const all = [diagnostics].flat();
    super(all.map((diagnostic) => formatDiagnostic(diagnostic)).join("\n"));
    this.diagnostics = all;
  }
}

/**
 * A plain run would stop in this state: the other literals of a rule hold, and one of its terms is undefined, or does not
 * fit while no word size is given. Whoever only tries the state takes it as no answer.
 */
export class EvaluationError extends InputError {
  constructor(
    /** The head of that rule. */
    readonly relation: RelationId,
    diagnostic: Diagnostic,
  ) {
    super(diagnostic);
  }
}

/** The input is well-formed, but the work outgrew a limit. */
export class LimitError extends Error {
  override readonly name = "LimitError";

  constructor(
    readonly limit: "time" | "tuples" | "rounds" | "memory" | "nesting" | "line" | "expansion",
    message: string,
  ) {
    super(message);
  }
}

export function formatPosition({ file, line, column }: Position): string {
  return column === undefined ? `${file}:${line}` : `${file}:${line}:${column}`;
}

const QUOTED_WIDTH = 160;

/** `FILE:LINE:COLUMN: error: cause`, then the quoted line with a caret, then the mend. */
export function formatDiagnostic(diagnostic: Diagnostic, severity: "error" | "warning" = "error"): string {
  const { position, message, mend, sourceLine } = diagnostic;
  const lines = [`${position ? `${formatPosition(position)}: ` : ""}${severity}: ${message}`];
  if (sourceLine !== undefined) {
    const caret = (position?.column ?? 1) - 1;
    const start = caret < QUOTED_WIDTH ? 0 : caret - QUOTED_WIDTH / 2;
    const quoted = sourceLine.slice(start, start + QUOTED_WIDTH);
    lines.push(`  | ${quoted}${start + QUOTED_WIDTH < sourceLine.length ? "…" : ""}`);
    if (position?.column !== undefined) lines.push(`  | ${quoted.slice(0, caret - start).replace(/[^\t]/g, " ")}^`);
  }
  if (mend) lines.push(`  ${mend}`);
  return lines.join("\n");
}
