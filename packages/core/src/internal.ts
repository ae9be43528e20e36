/** For the command. Not a public entry: it may change in any release. */
export { encodingOf, MEND_ENCODING, realPathOf } from "@backout/datalog/internal";
export { abbreviation } from "@backout/facts";
export * from "@backout/facts/internal";
export { refusal } from "@backout/store/internal";
export { withoutComments } from "./ask/comments.js";
export { factFilesOf, type InputFiles } from "./open/fact-files.js";
export { checkQuestion } from "./open/open.js";
export { type RootedSource, readPrograms } from "./open/programs.js";
