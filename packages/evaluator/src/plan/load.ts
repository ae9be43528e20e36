import type { Observations } from "./observations.js";

/** How many driving rows to plan for, in how many calls they come, and how the earlier ones fared. */
export interface Load {
  readonly rows: number;
  readonly calls: number;
  readonly observations: Observations;
  readonly thresholds: Thresholds;
}

/** When a join is worth more than its first plan. They change no result, and tests lower them to reach every path. */
export interface Thresholds {
  /** A join is interpreted, where it can be, until it has had so many driving rows and visits. */
  readonly mostInterpreted: number;
  /** The interpreter hands one call over to generated code after so many visits, which take some milliseconds. */
  readonly mostInterpretedAtOnce: number;
  /** Fewer visits of rows than this tell nothing that would be worth another plan. */
  readonly leastVisits: number;
  /** A guard that more than this share of rows would pass costs more than it saves. */
  readonly mostPassing: number;
  /** Driving rows are grouped if there are so many, and each costs this much: a few times what finding its group does. */
  readonly leastGroupedRows: number;
  readonly leastGroupedCost: number;
  readonly isOrderedAlways?: boolean;
  /** A rule is run backwards from a list of its instances once that has cost this many times as much as listing them. */
  readonly recallFactor: number;
  /** An update derives a stratum anew once it has spent this share of the stratum's evaluation on it, and so much more. */
  readonly workShare: number;
  readonly spareWork: number;
}

export const THRESHOLDS: Thresholds = {
  mostInterpreted: 30_000,
  mostInterpretedAtOnce: 500_000,
  leastVisits: 10_000,
  mostPassing: 0.6,
  leastGroupedRows: 1000,
  leastGroupedCost: 80,
  recallFactor: 1,
  workShare: 0.8,
  spareWork: 50_000,
};
