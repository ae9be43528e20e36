import { isStopped } from "@backout/pool/internal";
import { Odometer } from "@backout/provenance/internal";
import type { ExplanationNode } from "../explanation.js";
import { listBatch, type Order } from "./batch.js";
import { catchUp, type Wording } from "./pattern-log.js";
import { type Printing, print } from "./print.js";
import type { Orchard } from "./steps.js";
import { unfold, type WordedBatch } from "./unfold.js";

export type Chore =
  | { readonly order: Order; readonly orchard: Orchard; readonly sheet: Int32Array }
  | {
      readonly batch: WordedBatch;
      readonly depth: number;
      readonly log: Uint8Array;
      /** How many of the log's rules there were when the batch was worded. */
      readonly rules: number;
      readonly printing: Printing;
    };

export type ListTask = Chore & { readonly listing: number; readonly stop: Int32Array };

/** What this thread has learned in earlier tasks of a listing. It only saves time. */
let kept: { readonly listing: number; readonly wording: Wording; odometer?: Odometer } | undefined;

/** Lists a batch, or prints one. */
export default async function work(task: ListTask): Promise<unknown> {
  const { listing, stop } = task;
  const check = (): void => {
    if (isStopped(stop)) throw new Error("the listing was stopped");
  };
  check();
  if (kept?.listing !== listing) kept = { listing, wording: { patterns: [], rules: [], read: 0 } };
  if ("order" in task) {
    kept.odometer ??= new Odometer(task.orchard);
    kept.odometer.check = check;
    return listBatch(task.orchard, kept.odometer, task.order, task.sheet);
  }
  const { wording } = kept;
  catchUp(wording, task.log);
  const nodes: ExplanationNode[] = [];
  const roots = unfold(task.batch, wording.patterns, task.depth, nodes);
  return print({ roots, hasMore: true, nodes, rules: wording.rules.slice(0, task.rules) }, task.printing, stop);
}
