import type { Thresholds } from "../thresholds.js";
import type { Observations } from "./observations.js";

/** How many driving rows to plan for, in how many calls they come, and how the earlier ones fared. */
export interface Load {
  readonly rows: number;
  readonly calls: number;
  readonly observations: Observations;
  readonly thresholds: Thresholds;
}
