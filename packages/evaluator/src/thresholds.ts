/**
 * The counts at which one way of doing a job gives way to another. They change no result, and tests lower them to reach every path.
 *
 * Each names what it was measured on, with two cores. **Flat** means that a quarter and four times its value could not be told from
 * the noise, which is some 10%. The workloads are those of `docs/benchmarks.md`.
 */
export interface Thresholds {
  /**
   * A join leaves its pipeline for nested loops once it has had so many calls, with fewer rows and visits each than this. Flat on a
   * chain of a million rounds, where loops save a quarter.
   */
  readonly mostNarrowCalls: number;
  readonly leastWideCall: number;
  /**
   * So does one whose driving rows are sorted, once it has visited so many rows. Only on and off were run: loops save the bracket
   * workload a tenth. For all joins, they would cost Doop on antlr a fifth more.
   */
  readonly leastHotVisits: number;
  /** Fewer visits of rows than this tell nothing that would be worth another plan. Flat on the workloads. */
  readonly leastVisits: number;
  /**
   * A guard that more than this share of rows would pass costs more than it saves. Only on and off were run: guards save a derivation
   * graph of 1.9 million edges a third of its time.
   */
  readonly mostPassing: number;
  /** Driving rows are sorted or grouped if there are so many, and each costs this much: a few times what finding its group does. */
  readonly leastGroupedRows: number;
  readonly leastGroupedCost: number;
  /**
   * Up to this cost of the steps for each match, grouping saves less than finding repeats in the cache does. This and the two above were
   * chosen on the points-to, bracket, value-flow and ontology workloads. Without grouping, points-to takes a sixth longer.
   */
  readonly mostMatchCost: number;
  /** A relation is derived key by key from so many rows and keys on, in blocks that fit a second-level cache. Flat on the workloads. */
  readonly leastKeyedRows: number;
  readonly leastKeys: number;
  readonly blockRows: number;
  /** For tests: a sorted index is taken wherever there could be one. */
  readonly isOrderedAlways?: boolean;
  /** A plan that costs less is not worth a search for projections and forks. Flat on the workloads, and on rules that need projecting. */
  readonly leastDearCost: number;
  /** A plan that projects has neither a pipeline nor other threads, so it must seem this many times cheaper. Flat on the same. */
  readonly leastGain: number;
  /** A plan forks where a probe meets this many times the rows of the mean key. At 8 triangles take three times as long, and 1 changes nothing. */
  readonly leastSkew: number;
  /**
   * A rule is run backwards from a list of its instances once that has cost this many times as much as listing them. Flat on an
   * update of 800,000 computed heads.
   */
  readonly recallFactor: number;
  /**
   * A count or a sum under a bound takes running totals once its groups have visited this many times its relation's rows. Flat on
   * ranking 200,000 values.
   */
  readonly totalsFactor: number;
  /**
   * An update derives a stratum anew once it has spent this share of the stratum's evaluation on it, and so much more. At a quarter of the
   * share, Doop's update on fop takes 1.7 times as long. The second is flat on the workloads' updates.
   */
  readonly workShare: number;
  readonly spareWork: number;
  /** It does so at once if this share of the rows that the stratum reads has changed. Chosen on Doop, from luindex's facts to pmd's. */
  readonly mostChanged: number;
  /**
   * In rows, visits and tuples: what a wave and a chunk should cost. They and the next one shape the order of rows. Flat on the
   * workloads, but that smaller chunks cost the ontology a quarter more.
   */
  readonly waveWork: number;
  readonly chunkWork: number;
  /** A stretch that should cost less stays on the calling thread, and so does an index with fewer rows to enter. Flat on the workloads. */
  readonly leastSharedWork: number;
  /** An update fires fewer rows than this one rule after another. Flat on the workloads' updates. */
  readonly leastFiredInWaves: number;
  /** A wave that should cost less is not shared at all. Flat on the workloads. */
  readonly leastTeamWork: number;
  /**
   * Workers are started once a call of the engine has done so much. Sooner, the two shortest recursive workloads take a fifth longer
   * and a third more memory. Later, all take 6% longer.
   */
  readonly leastWorkForWorkers: number;
}

export const THRESHOLDS: Thresholds = {
  mostNarrowCalls: 20_000,
  leastWideCall: 32,
  leastHotVisits: 1 << 24,
  leastVisits: 10_000,
  mostPassing: 0.6,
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
