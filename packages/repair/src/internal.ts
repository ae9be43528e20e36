/** What backout's other packages share with the search. This entry is not part of the stable API. */
export { answersBelow } from "./cheaper.js";
export { allowedGroups, changesOf, costOf, forcedGroups, rankAnswers } from "./groups.js";
