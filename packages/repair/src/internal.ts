/** What backout's other packages share with the search. This entry is not part of the stable API. */
export { allowedGroups, changesOf, costOf, forcedGroups, indexGroups, rankAnswers } from "./groups.js";
export { warmSearch } from "./messages/answer.js";
export { passesSlice } from "./passes.js";
