export type { Patch } from "./patch/patch.js";
export { Revisions } from "./revisions.js";
export type { Extractions, Finding, FoundChange, Verification } from "./search/answer.js";
export type { SourceChange } from "./space/changes.js";
export type { Unit } from "./space/grouping.js";
export type { Commit } from "./space/history.js";
