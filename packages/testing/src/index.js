export { evaluateNaively } from "./evaluate.js";
export { randomSource, seeds } from "./random.js";
export { randomCommit } from "./random-commit.js";
export { randomContest } from "./random-contest.js";
export { randomIdioms } from "./random-idioms.js";
export { withRandomMagic } from "./random-magic.js";
export { applyChanges, randomFacts, randomProgram, randomUpdate, shuffledFacts } from "./random-program.js";
export { randomTerms } from "./random-terms.js";
export { keyOf as jsonOf } from "./values.js";
