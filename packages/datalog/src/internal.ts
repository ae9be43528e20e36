/** What backout's other packages share with the front end. This entry is not part of the stable API. */

export type { Tie } from "./changes/mix.js";
export { guardOf, isInForce, type Programs, programAt, versionsOf } from "./changes/programs.js";
export { encodingNamed, encodingOf, HEAD_BYTES, MEND_ENCODING } from "./files/decode.js";
export { realPathOf } from "./files/real-path.js";
export { codeOf, reasonOf } from "./files/system-error.js";
export { allLiterals, renameLiteral, renameTerm, termsOf } from "./lowering/variables.js";
export type { Lookup } from "./magic/demands.js";
export { type Restricted, restrictToDemand } from "./magic/restrict.js";
export { selectRelations } from "./magic/selection.js";
export { computedIn, isPartial, stopsAtOverflow } from "./partial-terms.js";
export { readSource } from "./source/read.js";
export { didYouMean } from "./spelling.js";
export { stronglyConnected } from "./strata/cycles.js";
export { ESCAPES } from "./syntax/constants.js";
export { type Outlined, outlineOf } from "./syntax/outline.js";
export * from "./words.js";
