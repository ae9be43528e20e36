/** What every reader of a user's files needs, whether of programs or of facts. */

export { encodingNamed, encodingOf, HEAD_BYTES, MEND_ENCODING } from "./decode.js";
export { ESCAPES } from "./escapes.js";
export { isFile, realPathOf } from "./paths.js";
export { didYouMean, nearestNames } from "./spelling.js";
export { codeOf, reasonOf } from "./system-error.js";
