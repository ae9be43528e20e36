export { inputsInOrder } from "./input-order.js";
export { Mixes, type NewOrder } from "./mixes.js";
export { numberedProgram } from "./numbered-program.js";
export { NumberedStates } from "./numbered-states.js";
export { FIRST_KEY } from "./numberer.js";
export { numberBefore, type PlainNumbering, programToNumber, shiftWarning } from "./numbering.js";
export { rulesWithOrd } from "./terms.js";
