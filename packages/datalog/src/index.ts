export type { RuleChange } from "./changes/change-list.js";
export { isSameClause } from "./changes/clause-key.js";
export { type MixedProgram, mixPrograms, type ProgramSource } from "./changes/mix.js";
export { type ParsedProgram, type ParseOptions, parseProgram, readProgram } from "./compile.js";
export * from "./model.js";
export type { SourceOptions } from "./source/read.js";
