/** An engine between the two ends of an update. */
export { isBrokenIn } from "../states/goals.js";
export { followNotes, type Notes } from "../states/notes.js";
export { type Applied, applyUpdate, type Movers, type Ranks, States, undone } from "../states/states.js";
