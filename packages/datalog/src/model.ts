/** The program as data, without the parser: cheap to import, as in a worker. */

export * from "./errors.js";
export { decodeText } from "./files/decode.js";
export * from "./numbers.js";
export type * from "./program.js";
export * from "./rules.js";
export type { Words } from "./words.js";
