import { throwIfStopped } from "@backout/pool";
import type { ExplanationNode } from "../explanation.js";
import { catchUp, type Wording } from "./pattern-log.js";
import { type Printed, type Printing, print } from "./print.js";
import { unfold, type WordedBatch } from "./unfold.js";

export interface PrintTask {
  readonly listing: number;
  readonly batch: WordedBatch;
  readonly depth: number;
  readonly log: Uint8Array;
  /** How many of the log's rules there were when the batch was worded. */
  readonly rules: number;
  readonly printing: Printing;
  readonly stop: Int32Array;
}

/** What this thread has read of the log in earlier tasks of a listing. It only saves time. */
let kept: (Wording & { readonly listing: number }) | undefined;

export default function printBatch({ listing, batch, depth, log, rules, printing, stop }: PrintTask): Promise<Printed> {
  throwIfStopped(stop);
  if (kept?.listing !== listing) kept = { listing, patterns: [], rules: [], read: 0 };
  catchUp(kept, log);
  const nodes: ExplanationNode[] = [];
  const roots = unfold(batch, kept.patterns, depth, nodes);
  return print({ roots, hasMore: true, nodes, rules: kept.rules.slice(0, rules) }, printing, stop);
}
