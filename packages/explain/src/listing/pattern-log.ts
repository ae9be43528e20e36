import { growBytes, sharedBytes } from "@backout/store/memory";
import type { Explanation } from "../explanation.js";
import { type Pattern, patternOf } from "./unfold.js";

type Rule = Explanation["rules"][number];
type Entry = readonly [index: number, pattern: Pattern] | readonly [rule: Rule];

/** What a worker has read of a `PatternLog`. */
export interface Wording {
  readonly patterns: Pattern[];
  readonly rules: Rule[];
  /** How much of the log that is. */
  read: number;
}

const NEWLINE = 10;

/** The patterns and rules of a listing in shared memory, a line of JSON each. A worker reads each once, whichever batches it gets. */
export class PatternLog {
  private bytes = sharedBytes(0);
  private end = 0;
  private patterns = 0;
  private rules = 0;

  /** Adds what is new, and gives the whole log. */
  of(steps: { made: readonly number[]; patterns: readonly Pattern[]; rules: readonly Rule[] }): Uint8Array {
    for (; this.rules < steps.rules.length; this.rules++) this.add([steps.rules[this.rules]]);
    for (; this.patterns < steps.made.length; this.patterns++)
      this.add([steps.made[this.patterns], steps.patterns[steps.made[this.patterns]]]);
    return this.bytes.subarray(0, this.end);
  }

  private add(entry: Entry): void {
    const line = Buffer.from(`${JSON.stringify(entry)}\n`);
    if (this.end + line.length > this.bytes.length) this.bytes = growBytes(this.bytes, 2 * (this.end + line.length));
    this.bytes.set(line, this.end);
    this.end += line.length;
  }
}

export function catchUp(wording: Wording, log: Uint8Array): void {
  const bytes = Buffer.from(log.buffer, 0, log.length);
  while (wording.read < bytes.length) {
    const end = log.indexOf(NEWLINE, wording.read);
    const entry = JSON.parse(bytes.toString("utf8", wording.read, end)) as Entry;
    if (entry.length === 1) wording.rules.push(entry[0]);
    else wording.patterns[entry[0]] = patternOf(entry[1]);
    wording.read = end + 1;
  }
}
