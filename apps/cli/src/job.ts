import { type CallOptions, type Diagnostic, InputError, type Progress } from "@backout/core";
import type { Revisions } from "@backout/git";
import { write } from "./output/print.js";
import { gatherProfile } from "./output/profile.js";
import { ProgressLine } from "./output/progress.js";
import { Warnings } from "./output/warnings.js";

export interface JobFlags {
  readonly timeLimit?: number;
  readonly profile?: boolean;
  readonly noWarn?: boolean;
  readonly allWarnings?: boolean;
}

/** What the calls of one command share: the clock, the progress line and the warnings. */
export class Job {
  /** Estimated from the reports of progress. It is used when a limit strikes, which leaves no exact figures. */
  readonly seconds: Record<Progress["phase"], number> = { load: 0, evaluate: 0, update: 0, answer: 0, write: 0 };
  /** Runs at each report of progress: during a long join, the event loop does not run at all. */
  onTurn: (() => void) | undefined;
  /** Under `--git`. Its scratch folder goes when the process ends, and no message may name a path in it. */
  revisions: Revisions | undefined;
  readonly warnings: Warnings;
  private progress = new ProgressLine();
  /** On the clock of `performance.now()`, whose 0 is the start of the process. */
  private start = 0;
  private phase: Progress["phase"] = "load";
  private lastReport = performance.now();
  private signal: AbortSignal | undefined;

  constructor(private readonly flags: JobFlags) {
    this.warnings = new Warnings(flags.noWarn ? "none" : flags.allWarnings ? "all" : "few");
  }

  /** Gives the next line of a shell, or the next save, the whole time limit. */
  restart(signal: AbortSignal): void {
    this.start = performance.now();
    this.progress = new ProgressLine();
    this.signal = signal;
    for (const phase of Object.keys(this.seconds) as Progress["phase"][]) this.seconds[phase] = 0;
  }

  readonly warn = (warning: Diagnostic): void => {
    this.progress.clear();
    this.warnings.add(this.revisions?.translated(warning) ?? warning);
  };

  /** Writes results while the work goes on. They may stop in the middle of a line, so no more progress is drawn. */
  readonly write = (chunk: string | Uint8Array): Promise<boolean> => {
    this.progress.end();
    return write(chunk);
  };

  /** Makes a long call with the time that is left, and leaves the terminal ready for its result. */
  async call<Result>(phase: Progress["phase"], work: (options: CallOptions) => Promise<Result>): Promise<Result> {
    const { timeLimit } = this.flags;
    this.phase = phase;
    this.lastReport = performance.now();
    try {
      return await work({
        timeLimit: timeLimit && Math.max(0, timeLimit - (performance.now() - this.start) / 1000),
        signal: this.signal ?? this.revisions?.signal,
        onProfile: this.flags.profile ? gatherProfile : undefined,
        onProgress: (progress) => {
          this.account(progress.phase);
          this.progress.show(
            this.revisions ? { ...progress, detail: this.revisions.named(progress.detail) } : progress,
          );
          this.onTurn?.();
        },
      });
    } catch (error) {
      const { revisions } = this;
      throw revisions && error instanceof InputError
        ? new InputError(error.diagnostics.map(revisions.translated))
        : error;
    } finally {
      this.account(this.phase);
      this.progress.clear();
      this.warnings.flush();
    }
  }

  private account(next: Progress["phase"]): void {
    const now = performance.now();
    this.seconds[this.phase] += (now - this.lastReport) / 1000;
    [this.phase, this.lastReport] = [next, now];
  }
}
