/** Values and names alone, without the code that reads and writes files. */

export { isCompound, type Typed, typedValues, type Universe, unpackCompound } from "./compound.js";
export { tupleDecoder, valueDecoder } from "./decode.js";
export { valueEncoder } from "./encode.js";
export { abbreviation } from "./format.js";
export { Misfit } from "./misfit.js";
export { relationNamed } from "./names.js";
export { fieldsOf, formatPattern, formatRow, patternWith, type TypedPart } from "./patterns.js";
export { type Fork, foldTree, leaf } from "./tree.js";
