/** Values and names alone, without the code that reads and writes files. */
export { valueDecoder } from "./decode.js";
export { valueEncoder } from "./encode.js";
export { Misfit } from "./misfit.js";
export { relationNamed } from "./names.js";
