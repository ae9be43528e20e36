/** For the command. Not a public entry: it may change in any release. */
export type { Unit } from "./parts/parts.js";
export type { Patch } from "./patch/patch.js";
export { Revisions } from "./revisions.js";
export type { SourceAnswer, SourceChange, SourceHunk } from "./search/answer.js";
