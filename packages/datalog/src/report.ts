import { type Diagnostic, formatPosition, InputError } from "./errors.js";
import type { Position } from "./program.js";

const MOST_ERRORS = 100;
const MOST_WARNINGS = 1000;

type Warning = readonly [Position, string, string | undefined];

/** Collects the diagnostics of one program, and owns the source lines that they quote. */
export class Report {
  private readonly sources = new Map<string, string | string[]>();
  // Keyed, since every instance and disjunct of a clause repeats its mistakes.
  private readonly errorsByKey = new Map<string, Diagnostic>();
  private readonly warningsByKey = new Map<string, Diagnostic>();
  private recorded: Warning[] | undefined;
  /** Counts repeats too, so a stage can tell whether a step of its own failed. */
  errorCount = 0;

  /** It can quote the files of `earlier` reports too. */
  constructor(earlier: readonly Report[] = []) {
    for (const { sources } of earlier) for (const [file, text] of sources) this.sources.set(file, text);
  }

  addSource(file: string, text: string): void {
    this.sources.set(file, text);
  }

  renameSources(nameOf: (file: string) => string): void {
    for (const [file, text] of [...this.sources]) this.sources.set(nameOf(file), text);
  }

  error(position: Position, message: string, mend?: string): void {
    this.errorCount++;
    this.add(this.errorsByKey, position, message, mend);
    if (this.errorsByKey.size >= MOST_ERRORS) this.throwErrors();
  }

  /** For an error after which nothing more can be read. */
  fail(position: Position, message: string, mend?: string): never {
    this.error(position, message, mend);
    throw new InputError(inSourceOrder(this.errorsByKey));
  }

  /** Gives what `work` does, and a way to give its warnings to another report. There is none if it has reported an error. */
  recording<Result>(work: () => Result): { result: Result; replay: ((report: Report) => void) | undefined } {
    const [{ errorCount, recorded: outer }, warnings] = [this, [] as Warning[]];
    this.recorded = warnings;
    try {
      return { result: work(), replay: errorCount === this.errorCount ? replaying(warnings) : undefined };
    } finally {
      this.recorded = outer;
    }
  }

  warn(position: Position, message: string, mend?: string): void {
    this.recorded?.push([position, message, mend]);
    if (this.warningsByKey.size < MOST_WARNINGS) this.add(this.warningsByKey, position, message, mend);
  }

  throwErrors(): void {
    if (this.errorCount > 0) throw new InputError(inSourceOrder(this.errorsByKey));
  }

  warnings(): Diagnostic[] {
    return inSourceOrder(this.warningsByKey);
  }

  private add(list: Map<string, Diagnostic>, position: Position, message: string, mend?: string): void {
    const sourceLine = this.lineAt(position);
    list.set(`${formatPosition(position)} ${message}`, {
      position,
      message,
      ...(mend === undefined ? {} : { mend }),
      ...(sourceLine === undefined ? {} : { sourceLine }),
    });
  }

  private lineAt({ file, line }: Position): string | undefined {
    const source = this.sources.get(file);
    if (typeof source !== "string") return source?.[line - 1];
    const lines = source.split("\n");
    this.sources.set(file, lines);
    return lines[line - 1];
  }
}

function replaying(warnings: readonly Warning[]): (report: Report) => void {
  return (report) => {
    for (const warning of warnings) report.warn(...warning);
  };
}

function inSourceOrder(diagnostics: Map<string, Diagnostic>): Diagnostic[] {
  const all = [...diagnostics.values()];
  const files = [...new Set(all.map(({ position }) => position?.file))];
  return all.sort(
    ({ position: a }, { position: b }) =>
      files.indexOf(a?.file) - files.indexOf(b?.file) ||
      (a?.line ?? 0) - (b?.line ?? 0) ||
      (a?.column ?? 0) - (b?.column ?? 0),
  );
}

/** "1 argument", "2 arguments". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
