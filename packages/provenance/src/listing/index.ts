/** The trees of a derivation graph as numbers, on a pool's workers: for a caller that words them itself. */
export { countProofTrees } from "../counting/count-trees.js";
export type { Batch } from "./batch.js";
export { listBatches } from "./list-batches.js";
export { type Hole, type StepGraph, type StepKey, stepOf } from "./steps.js";
