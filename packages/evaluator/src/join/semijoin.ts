import type { Relation } from "@backout/store";
import type { Origins } from "../access/origins.js";
import { has, type ValueFilter } from "../access/value-filter.js";
import type { Frame } from "../compile/frame.js";
import { drivingColumn, type Query } from "../plan/query.js";
import type { Shared } from "./shared.js";

/** A driving row can match only if its value in `column` passes `filter`. */
interface Test {
  readonly column: number;
  readonly filter: ValueFilter;
  /** How many rows its filter may read. It earns more by each driving row that reaches it. */
  credit: number;
  tried: number;
  passed: number;
}

/** A test that has passed more than this share of so many rows costs more than it saves. */
const USELESS_SHARE = 0.8;
const FAIR_TRIAL = 512;
/** A filter is filled only once that costs less than it may save: the making of a plan, and a probe for each row. */
const FREE_ROWS = 100_000;
const ROWS_PER_DRIVING_ROW = 50;

/**
 * Drops, before a join runs, the driving rows that have a value which some atom of the body lacks.
 *
 * Of the many rules that a large relation drives, most match few of its rows. These loops are shared by all rules, so
 * they are always optimised, and a rule that no row passes is never planned, indexed or compiled.
 */
export class Semijoin {
  private readonly tests: Test[];
  private seen = 0;
  private nextReview = FAIR_TRIAL;

  constructor(
    shared: Shared,
    private readonly query: Query,
    private readonly origins: Origins | undefined,
  ) {
    const atoms = query.body.filter((literal) => literal.kind === "atom");
    const { relations } = shared.store;
    // A row that the rule has derived passes every test.
    this.tests = (origins ? [] : atoms)
      .sort((a, b) => relations[a.relation].size - relations[b.relation].size)
      .flatMap(({ relation, terms }) =>
        terms.flatMap((term, own) => {
          const column = drivingColumn(query, term);
          return column < 0
            ? []
            : [{ column, filter: shared.filterOf({ relation, column: own }), credit: FREE_ROWS, tried: 0, passed: 0 }];
        }),
      );
  }

  /** Puts the positions of the frame's driving rows that pass into `frame.picks`, and gives their number. */
  pick(frame: Frame): number {
    const { from, to } = frame;
    const driver = frame.driver as Relation;
    if (frame.picks.length < to - from) frame.picks = new Int32Array(2 * (to - from));
    const { picks } = frame;
    if (this.origins) return this.origins.pick(frame.rows, from, to, picks);
    // Until a test has dropped something, the picks are all positions, and are not written out.
    let count = -1;
    for (const test of this.tests) {
      if (count === 0) break;
      if (test.tried >= FAIR_TRIAL && test.passed > USELESS_SHARE * test.tried) continue;
      const { unentered } = test.filter;
      test.credit += ROWS_PER_DRIVING_ROW * (count < 0 ? to - from : count);
      if (unentered > test.credit) continue;
      test.credit -= unentered;
      if (unentered > 0) test.filter.extend();
      const { words } = test.filter;
      if (driver.masks[test.column] === 0) {
        if (has(words, driver.columns[test.column][0]) === 0) count = 0;
        continue;
      }
      test.tried += count < 0 ? to - from : count;
      const values = this.query.driver?.ranged ? driver.columns[test.column] : frame.drivingValues(test.column);
      count = count < 0 ? sift(words, values, from, to, picks) : siftAgain(words, values, picks, count);
      test.passed += count;
    }
    this.seen += to - from;
    if (this.seen >= this.nextReview) this.review();
    return count < 0 ? pickAll(picks, from, to) : count;
  }

  /** Puts the most selective test first, and gives each another trial, since the relations have changed. */
  private review(): void {
    const share = ({ tried, passed }: Test): number => (passed + 1) / (tried + 1);
    this.tests.sort((a, b) => share(a) - share(b));
    for (const test of this.tests) test.tried = test.passed = 0;
    this.nextReview = 4 * this.seen;
  }
}

function sift(words: Int32Array, values: Int32Array, from: number, to: number, picks: Int32Array): number {
  let count = 0;
  for (let position = from; position < to; position++) {
    picks[count] = position;
    count += has(words, values[position]);
  }
  return count;
}

function siftAgain(words: Int32Array, values: Int32Array, picks: Int32Array, length: number): number {
  let count = 0;
  for (let at = 0; at < length; at++) {
    const position = picks[at];
    picks[count] = position;
    count += has(words, values[position]);
  }
  return count;
}

function pickAll(picks: Int32Array, from: number, to: number): number {
  for (let position = from; position < to; position++) picks[position - from] = position;
  return to - from;
}
