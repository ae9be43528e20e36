export { evaluateNaively } from "./evaluate.js";
export { randomSource, seeds } from "./random.js";
export { applyChanges, randomFacts, randomProgram, randomUpdate, shuffledFacts } from "./random-program.js";
