/** What `core` needs of this package. It may change in any release. */
export type { Dependence } from "./flow.js";
export { inputsInOrder } from "./input-order.js";
export { Mixes, type NewOrder } from "./mixes.js";
export { type Movers, moversOf } from "./movers.js";
export { FIRST_KEY, type Key } from "./numberer.js";
export { numberBefore, type PlainNumbering, programToNumber, shiftWarning } from "./numbering.js";
export { rulesWithOrd } from "./terms.js";
