export { Copier } from "./copier.js";
export { inputsInOrder } from "./input-order.js";
export { Mixes, type NewOrder, type Orders } from "./mixes.js";
export { numberedProgram } from "./numbered-program.js";
export { applyNumbered, NumberedStates } from "./numbered-states.js";
export { FIRST_KEY } from "./numberer.js";
export { numberBefore, type PlainNumbering, programToNumber, shiftWarning } from "./numbering.js";
export { rulesWithOrd } from "./terms.js";
