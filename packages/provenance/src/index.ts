/** @internal */
export { type ContestedGraph, withFailures } from "./contests/contested-graph.js";
/** @internal */
export { countProofTrees } from "./counting/count-trees.js";
export { type Attempt, attempt, type Move, nextMove, termNamedBy } from "./failures.js";
export type { Instance } from "./instances.js";
export { listProofTrees, type ProofTree } from "./listing/odometer.js";
/** @internal */
export type { LowestProofs } from "./lowest-proofs.js";
export { argumentValue, type Bindings, boundIn, firstMatch, type Match, unify } from "./matches.js";
export { type AggregatePremise, Members } from "./members.js";
export type { ProofUnion } from "./proof-union.js";
export { type ProofOptions, Provenance, type ProvenanceOptions } from "./provenance.js";
