/** For the command. Not a public entry: it may change in any release. */
export { decoderFor } from "@backout/datalog/internal";
export { writeFileWhole } from "@backout/facts";
export * from "@backout/facts/internal";
export { refusal } from "@backout/store/internal";
export { withoutComments } from "./ask/comments.js";
