/** For backout's other packages. Not a public entry: it may change in any release. */
export { namesDescriptor, STANDARD_OUTPUT } from "./descriptors.js";
export { checkUpdate } from "./lists/update.js";
export { differingInputs, type FileOrder } from "./reading/diff.js";
export { findRows, type Place } from "./reading/find-rows.js";
export { type Header, headersOf } from "./reading/header.js";
export { reserveStandardInput } from "./reading/standard-input.js";
export { isStandardInput, readPipedText } from "./reading/text-file.js";
export { type Typed, typedValues, type Universe, unpackCompound } from "./values/compound.js";
export { valueDecoder } from "./values/decode.js";
export { valueEncoder } from "./values/encode.js";
export { Misfit } from "./values/misfit.js";
export {
  fieldsOf,
  formatPattern,
  formatRow,
  patternWith,
  type TypedPart,
} from "./values/patterns.js";
export { type Fork, foldTree, leaf } from "./values/tree.js";
export { orderAsWritten } from "./writing/facts.js";
export { isStream } from "./writing/streams.js";
export { writeLargeFileWhole } from "./writing/whole-file.js";
