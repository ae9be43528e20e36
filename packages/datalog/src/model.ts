/** The program as data, without the parser: cheap to import, as in a worker. */

export { guardOf, isInForce, type Programs, programAt, versionsOf } from "./changes/programs.js";
export * from "./errors.js";
export { allLiterals, renameLiteral, renameTerm, termsOf } from "./lowering/variables.js";
export { computedIn, isPartial, stopsAtOverflow } from "./partial-terms.js";
export type * from "./program.js";
export * from "./rules.js";
export { stronglyConnected } from "./strata/cycles.js";
export { decodeText } from "./text/decode.js";
