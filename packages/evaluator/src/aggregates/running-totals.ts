import type { Aggregate } from "@backout/datalog/model";
import type { Numeric } from "@backout/datalog/numbers";
import type { StateBits } from "@backout/store";
import { numericOf } from "../access/ordered-index.js";
import { Frame, viewOf } from "../compile/frame.js";
import { Join } from "../join/join.js";
import type { Shared } from "../join/shared.js";
import type { Pausable } from "../limits/pausable.js";
import type { Spans } from "./spans.js";

/** A match of `Spans.ofPart` is a position, a measure and a value. */
const MATCH = 3;

/** One part's members, ascending by measure. `totals` has the sum of those before each place, modulo 2^64. */
interface List {
  readonly measures: readonly Numeric[];
  readonly totals: BigInt64Array;
}

/** Gives an aggregate's groups as differences of running totals, where listing their members would take quadratic time. */
export class RunningTotals {
  /** The rows that `members` had visited when the states last changed. */
  private visitsBefore = 0;
  private readonly lists = new Map<string, List>();
  private readonly ofGroup: Join;
  private readonly ofPart: Join;
  private readonly frame = new Frame();

  /** `members` lists one group's. */
  constructor(
    private readonly shared: Shared,
    private readonly aggregate: Aggregate,
    private readonly spans: Spans,
    private readonly members: Join,
  ) {
    this.ofGroup = new Join(shared, spans.ofGroup, aggregate.position);
    this.ofPart = new Join(shared, spans.ofPart, aggregate.position);
  }

  get arePaying(): boolean {
    const { store, thresholds } = this.shared;
    const visits = this.members.plans.visits - this.visitsBefore;
    return visits >= thresholds.totalsFactor * store.relations[this.spans.relation].size;
  }

  /** A state has changed. */
  forget(): void {
    this.visitsBefore = this.members.plans.visits;
    this.lists.clear();
  }

  /** Of the group with these keys. It is exact unless the values have 64 bits, and then right modulo 2^64. */
  *totalOf(keys: Int32Array, state: StateBits): Pausable<bigint> {
    const { limits, type } = this.spans;
    this.ofGroup.run(this.frameFor(keys, state));
    if (this.frame.out.length === 0) return 0n;
    const match = this.frame.out.view().slice(1);
    const part = match.subarray(0, match.length - limits.length);
    const name = `${state} ${part}`;
    const list = this.lists.get(name) ?? (yield* this.listOf(part, state));
    this.lists.set(name, list);
    let [from, to] = [0, list.measures.length];
    for (const [at, { isUpper, isStrict }] of limits.entries()) {
      const limit = numericOf(this.shared.store, type, match[part.length + at]);
      if (Number.isNaN(limit)) return 0n;
      const place = countBelow(list.measures, limit, isUpper !== isStrict);
      if (isUpper) to = Math.min(to, place);
      else from = Math.max(from, place);
    }
    return from < to ? BigInt.asIntN(64, list.totals[to] - list.totals[from]) : 0n;
  }

  /** A measure that is no number passes no inequality, and is left out. */
  private *listOf(part: Int32Array, state: StateBits): Pausable<List> {
    const { store, watch } = this.shared;
    const { operator, type } = this.aggregate;
    yield* this.ofPart.runPausably(this.frameFor(part, state));
    const { items, length } = this.frame.out;
    const members = Array.from({ length: length / MATCH }, (_, at) => ({
      measure: numericOf(store, this.spans.type, items[MATCH * at + 1]),
      value: operator === "count" ? 1 : numericOf(store, type, items[MATCH * at + 2]),
    }))
      .filter(({ measure }) => !Number.isNaN(measure))
      .sort((a, b) => Number(a.measure > b.measure) - Number(a.measure < b.measure));
    const totals = new BigInt64Array(members.length + 1);
    for (const [at, { value }] of members.entries()) totals[at + 1] = totals[at] + BigInt(value);
    watch.tick(members.length);
    return { measures: members.map(({ measure }) => measure), totals };
  }

  private frameFor(parameters: Int32Array, state: StateBits): Frame {
    const frame = this.frame.see(viewOf(state));
    frame.parameters = parameters;
    frame.out.length = 0;
    return frame;
  }
}

function countBelow(ascending: readonly Numeric[], limit: Numeric, orAt: boolean): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (orAt ? ascending[middle] <= limit : ascending[middle] < limit) low = middle + 1;
    else high = middle;
  }
  return low;
}
