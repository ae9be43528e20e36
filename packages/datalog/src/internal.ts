/** What backout's other packages share with the front end. This entry is not part of the stable API. */

export { guardOf, type Programs } from "./changes/programs.js";
export { decoderFor } from "./decode.js";
export { allLiterals, termsOf } from "./lowering/variables.js";
export { editDistance } from "./spelling.js";
