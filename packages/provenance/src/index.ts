export type { Instance, NamedInstance } from "./instances.js";
export { listProofTrees, type ProofTree } from "./listing/odometer.js";
export type { Proof } from "./listing/proofs.js";
export type { ProofUnion } from "./proof-union.js";
export { type ProofOptions, Provenance, type ProvenanceOptions } from "./provenance.js";
export { type ProvenanceCalls, provenanceClient, serveProvenance } from "./service.js";
