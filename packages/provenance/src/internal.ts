/** What `explain` needs of this package, also on its workers. It may change in any release. */
export { type Grove, groveOf } from "./listing/grove.js";
export { Odometer, type Reading } from "./listing/odometer.js";
export { type PackedPart, packPart, unpackPart } from "./listing/parts.js";
