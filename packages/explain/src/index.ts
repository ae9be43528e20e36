export { checkProofOptions, explainTuple, graphToCount, proveFaults } from "./explain.js";
export type {
  BatchPlace,
  Explanation,
  ExplanationNode,
  FactSuggestion,
  PrintBatch,
  ProofOptions,
  ProofPrinter,
  UnknownSymbol,
} from "./explanation.js";
export { type Explained, Scene, type Sides } from "./scene.js";
export { Table } from "./table.js";
