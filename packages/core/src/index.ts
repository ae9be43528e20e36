export {
  type Diagnostic,
  EvaluationError,
  formatDiagnostic,
  InputError,
  LimitError,
  type Position,
} from "@backout/datalog/model";
export type { RuleCost } from "@backout/evaluator/internal";
export type {
  BatchPlace,
  Explanation,
  ExplanationNode,
  FactSuggestion,
  PrintBatch,
  ProofPrinter,
  UnknownSymbol,
} from "@backout/explain";
export type { Place } from "@backout/facts";
export { formatTuple, type Value } from "@backout/facts";
export type { Refreshed } from "./amend/session.js";
export type { Answer, Choices, Fault, FaultList, Group, Suggestion } from "./answer.js";
export { type Finding, findAnswer, type PortQuestion } from "./ask/find.js";
export type { Ports } from "./ask/inquiry.js";
export type { Difference, Tuples } from "./difference.js";
export type { Compared } from "./gate.js";
export type { Hidden } from "./hidden.js";
export type { LineOrigins, MovedFile, Moves } from "./moves/moves.js";
export { openProblem } from "./open/open.js";
export type * from "./options.js";
export type { Problem } from "./problem.js";
export type { QueryOptions, QueryResult } from "./query.js";
export type { RelationInfo } from "./relations.js";
export type { Taken } from "./remainder.js";
export { type RunOptions, type RunResult, runProgram } from "./run.js";
export { type SnapshotOptions, type SnapshotResult, saveSnapshot } from "./save.js";
export { countChanges, formatChange } from "./subject.js";
