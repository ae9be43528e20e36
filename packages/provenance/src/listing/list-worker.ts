import { throwIfStopped } from "@backout/pool";
import type { AnnotatedGraph } from "./annotated-graph.js";
import { type BatchRequest, type Listed, listBatch } from "./batch.js";
import { Odometer } from "./odometer.js";
import type { StepGraph } from "./steps.js";

export interface ListTask {
  readonly listing: number;
  readonly graph: AnnotatedGraph & StepGraph;
  readonly request: BatchRequest;
  readonly stop: Int32Array;
}

/** The odometer of this thread's last task, which has its lowest trees at hand. It only saves time. */
let kept: { readonly listing: number; readonly odometer: Odometer } | undefined;

export default function list({ listing, graph, request, stop }: ListTask): Listed {
  throwIfStopped(stop);
  if (kept?.listing !== listing) kept = { listing, odometer: new Odometer(graph, () => throwIfStopped(stop)) };
  return listBatch(graph, kept.odometer, request);
}
