import { type Diagnostic, formatDiagnostic } from "@backout/core";
import { printable, terminalFor } from "../terminal.js";
import { tell, tellDiagnostic } from "./messages.js";
import { counted } from "./wording.js";

const MOST_OF_A_KIND = 2;
const MOST_LISTED = 100;

/** Some of a command's warnings, and how many it has had. */
export interface WarningList {
  readonly count: number;
  /** The kinds take turns, so wherever the list is cut, a frequent one has not pushed out the others. */
  readonly warnings: readonly Diagnostic[];
}

/** Shows warnings as they come, but only the first few of a kind, so that they cannot bury an answer or each other. */
export class Warnings {
  private readonly seen = new Set<string>();
  private readonly kinds = new Map<string, number>();
  private readonly folded = new Map<string | undefined, number>();

  /** For the reports: by kind and then by text, whatever was shown. */
  private readonly all = new Map<string, Map<string, Diagnostic>>();

  constructor(private readonly shown: "none" | "few" | "all") {}

  add(warning: Diagnostic): void {
    const text = formatDiagnostic(warning);
    // Messages name their subject, whereas the advice is the same for all of a kind.
    const file = warning.position?.file;
    const kind = `${file} ${warning.mend?.split("\n")[0]}`;
    this.all.set(kind, (this.all.get(kind) ?? new Map<string, Diagnostic>()).set(text, warning));
    if (this.shown === "none" || this.seen.has(text)) return;
    this.seen.add(text);
    const count = (this.kinds.get(kind) ?? 0) + 1;
    this.kinds.set(kind, count);
    if (this.shown === "all" || count <= MOST_OF_A_KIND) tellDiagnostic(warning, "warning");
    else this.folded.set(file, (this.folded.get(file) ?? 0) + 1);
  }

  list(): WarningList {
    const ranked = [...this.all.values()].flatMap((kind) => Array.from(kind.values(), (it, rank) => ({ it, rank })));
    const first = ranked.sort((a, b) => a.rank - b.rank).slice(0, MOST_LISTED);
    return { count: ranked.length, warnings: first.map(({ it }) => it) };
  }

  /** As `list`, and the next list has only later warnings. */
  take(): WarningList {
    const list = this.list();
    this.all.clear();
    return list;
  }

  /** Says how many were held back, and starts afresh. */
  flush(): void {
    const { dim } = terminalFor(process.stderr).colors;
    for (const [file, count] of this.folded) {
      const place = file === undefined ? "" : `${printable(file)}: `;
      tell(
        dim(`${place}${counted(count, "more warning")} of the same kinds (--all-warnings shows them, -w hides all)`),
      );
    }
    for (const memory of [this.seen, this.kinds, this.folded]) memory.clear();
  }
}
