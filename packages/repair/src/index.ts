export { solveDdmin } from "./ddmin.js";
export { solveExact } from "./exact.js";
export { answerQuestion } from "./messages/answer.js";
export { type Exchange, exchangeWith } from "./messages/exchange.js";
export { solvePaper } from "./paper.js";
export type * from "./question.js";
