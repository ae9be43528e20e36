/**
 * The counts at which one way of doing a job gives way to another. They change no result, and tests lower them to reach every path.
 * One that names no measurement is an estimate.
 */
export interface Thresholds {
  /** A join leaves its pipeline for nested loops once it has had so many calls, with fewer rows and visits each than this. */
  readonly mostNarrowCalls: number;
  readonly leastWideCall: number;
  /**
   * So does one whose driving rows are sorted, once it has visited so many rows. Loops save the bracket workload a quarter of its
   * time on one thread, and 6% on two. For all joins, they would cost Doop on antlr a fifth more.
   */
  readonly leastHotVisits: number;
  /** Fewer visits of rows than this tell nothing that would be worth another plan. */
  readonly leastVisits: number;
  /** Driving rows are sorted or grouped if there are so many, and each costs this much: a few times what finding its group does. */
  readonly leastGroupedRows: number;
  readonly leastGroupedCost: number;
  /**
   * Up to this cost of the steps for each match, grouping saves less than finding repeats in the cache does. This and the two above were
   * measured on points-to, bracket, value-flow and ontology workloads of one to three million tuples.
   */
  readonly mostMatchCost: number;
  /** A relation is derived key by key from so many rows and keys on, in blocks that fit a second-level cache of 512 KiB. */
  readonly leastKeyedRows: number;
  readonly leastKeys: number;
  readonly blockRows: number;
  readonly isOrderedAlways?: boolean;
  /** A plan that costs less is not worth a search for projections and forks. */
  readonly leastDearCost: number;
  /** A plan that projects has neither a pipeline nor other threads, so it must seem this many times cheaper than the plain one. */
  readonly leastGain: number;
  /** A plan forks where a probe meets this many times the rows of the mean key. */
  readonly leastSkew: number;
  /** A rule is run backwards from a list of its instances once that has cost this many times as much as listing them. */
  readonly recallFactor: number;
  /** A count or a sum under a bound takes running totals once its groups have visited this many times its relation's rows. */
  readonly totalsFactor: number;
  /** An update derives a stratum anew once it has spent this share of the stratum's evaluation on it, and so much more. */
  readonly workShare: number;
  readonly spareWork: number;
  /** It does so at once if this share of the rows that the stratum reads has changed. Measured on Doop, from luindex's facts to pmd's. */
  readonly mostChanged: number;
  /** In rows, visits and tuples: what a wave and a chunk should cost. They and the next one shape the order of rows. */
  readonly waveWork: number;
  readonly chunkWork: number;
  /** A stretch that should cost less stays on the calling thread, and so does an index with fewer rows to enter. */
  readonly leastSharedWork: number;
  /** An update fires fewer rows than this one rule after another. */
  readonly leastFiredInWaves: number;
  /** A wave that should cost less is not shared at all. */
  readonly leastTeamWork: number;
  /** Workers are started once a call of the engine has done so much. Sooner, they slow the standard workloads that take under 0.6 s, and add a third to their memory. */
  readonly leastWorkForWorkers: number;
}

export const THRESHOLDS: Thresholds = {
  mostNarrowCalls: 20_000,
  leastWideCall: 32,
  leastHotVisits: 1 << 24,
  leastVisits: 10_000,
  leastGroupedRows: 1000,
  leastGroupedCost: 30,
  mostMatchCost: 12,
  leastKeyedRows: 1 << 15,
  leastKeys: 128,
  blockRows: 1 << 13,
  leastDearCost: 200_000,
  leastGain: 8,
  leastSkew: 2,
  recallFactor: 1,
  totalsFactor: 32,
  workShare: 0.8,
  spareWork: 50_000,
  mostChanged: 0.2,
  waveWork: 1 << 20,
  chunkWork: 1 << 12,
  leastSharedWork: 1 << 9,
  leastFiredInWaves: 1 << 11,
  leastTeamWork: 1 << 12,
  leastWorkForWorkers: 1 << 22,
};
