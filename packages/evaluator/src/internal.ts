/** Single uses by the other packages. This entry may change in any release. */
export { emptyStore } from "./create-store.js";
export { rowOrder, sortPausably, sortRows } from "./evaluate/order.js";
export { Profile, type RuleCost } from "./limits/profile.js";
export { KeyClasses } from "./maintain/key-classes.js";
export type { Contest } from "./maintain/ordered-bounds.js";
export { Pattern } from "./patterns/pattern.js";
export { Team } from "./threads/team.js";
