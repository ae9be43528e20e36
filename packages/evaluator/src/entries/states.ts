/** An engine between the two ends of an update. */
export { flipStates } from "../evaluate/journal.js";
export { RANK_STEP } from "../ranks.js";
export { type Delta, type RankChange, Revision } from "../revision.js";
export { isBrokenIn } from "../states/goals.js";
export { followNotes, type Notes } from "../states/notes.js";
export { type Applied, applyUpdate, type Movers, markEnds, type Ranks, States, undone } from "../states/states.js";
