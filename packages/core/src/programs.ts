/** What a problem's programs tell before any fact is read. */

export { factFilesOf, type InputFiles } from "./open/fact-files.js";
export { checkQuestion } from "./open/open.js";
export { type RootedSource, readPrograms } from "./open/programs.js";
