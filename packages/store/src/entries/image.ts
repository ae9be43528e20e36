/** A store's arrays to and from a file, with or without its hash tables. */
export { type ArrayId, ImageReader, ImageWriter, type RelationImage, type StringsImage } from "../image.js";
export { layoutId } from "../layout.js";
export { type Refill, refill, refillsOf, settleIndexes } from "../refill.js";
