/** Any file that a command reads or writes, which may be a pipe or a standard stream. */

export { isStandardOutput } from "./descriptors.js";
export { inputsOf, noteInput } from "./input-paths.js";
export { pathsOfInput } from "./reading/source.js";
export { reserveStandardInput } from "./reading/standard-input.js";
export { readIfPiped, readTextFile } from "./reading/text-file.js";
export { stampOf } from "./stamp.js";
export { atExit } from "./writing/at-exit.js";
export { isStream } from "./writing/streams.js";
export { writeLargeFileWhole } from "./writing/whole-file.js";
