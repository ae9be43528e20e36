/** @internal */
export { countProofTrees } from "./counting/count-trees.js";
export type { Instance, NamedInstance } from "./instances.js";
export type { Batch } from "./listing/batch.js";
export { listBatches } from "./listing/list-batches.js";
export { listProofTrees, type ProofTree } from "./listing/odometer.js";
export type { Proof } from "./listing/proofs.js";
export { type Hole, type StepGraph, type StepKey, stepOf } from "./listing/steps.js";
/** @internal */
export type { LowestProofs } from "./lowest-proofs.js";
export { type AggregatePremise, Members } from "./members.js";
export type { ProofUnion } from "./proof-union.js";
export { type ProofOptions, Provenance, type ProvenanceOptions } from "./provenance.js";
export { type ProvenanceCalls, provenanceClient, serveProvenance } from "./service.js";
