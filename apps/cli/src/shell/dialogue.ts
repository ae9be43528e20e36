import {
  type Answer,
  type AskOptions,
  type Change,
  InputError,
  type Intent,
  type Problem,
  type Suggestion,
} from "@backout/core";
import type { Job } from "../job.js";
import { counted } from "../output/wording.js";
import type { Terminal } from "../terminal.js";

export type Mark = "unwanted" | "wanted" | "noNew" | "noLost";
export type Choice = "keep" | "drop";

export interface Asked {
  readonly answer: Answer;
  /** The last of these is the one that numbers refer to, and that is written. */
  readonly shown: Suggestion[];
  isStale: boolean;
}

/** What a shell has been told so far. */
export class Dialogue {
  /** Lines of an update that wait for `commit`. */
  pending: string[] = [];
  intent: Intent;
  choices: Record<Choice, readonly (string | Change)[]>;
  private asked: Asked | undefined;

  constructor(
    readonly problem: Problem,
    readonly job: Job,
    readonly terminal: Terminal,
    intent: Intent,
    private readonly options: AskOptions,
    /** Whether every line is taken to have `--json`. */
    readonly isJson: boolean,
  ) {
    this.intent = intent;
    this.choices = { keep: options.keep ?? [], drop: options.drop ?? [] };
  }

  get askOptions(): AskOptions {
    return { ...this.options, ...this.choices };
  }

  /** That the state after evaluates is always intended. */
  get hasIntent(): boolean {
    return this.problem.failure !== undefined || Object.values(this.intent).some((part) => part !== undefined);
  }

  requireIntent(): Intent {
    if (this.hasIntent) return this.intent;
    throw new InputError({
      message: "no fault is marked",
      mend: "Say existing TUPLE, missing TUPLE, no-new RELATION or no-lost RELATION. diff shows what the update did.",
    });
  }

  requireCommitted(): void {
    if (this.pending.length === 0) return;
    throw new InputError({
      message: `the update lacks ${counted(this.pending.length, "pending change")}`,
      mend: "Say commit, or forget pending.",
    });
  }

  /** The update is empty, so nothing that names its changes holds any more. The marked faults stay. */
  forgetUpdate(): void {
    this.choices = { keep: [], drop: [] };
    this.asked = undefined;
  }

  get last(): Readonly<Asked> | undefined {
    return this.asked;
  }

  answered(answer: Answer): void {
    this.asked = { answer, shown: [...answer.alternatives], isStale: false };
  }

  /** The question has changed. The numbers of the last answer still name its groups, but it has no `next`. */
  outdate(): void {
    if (this.asked) this.asked.isStale = true;
  }
}
