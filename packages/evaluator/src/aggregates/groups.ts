import type { Aggregate, Term } from "@backout/datalog/model";
import { foldAggregate, isInRange, type Numeric, wordBits } from "@backout/datalog/numbers";
import { State, type StateBits } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { Memo, UNKNOWN } from "../access/memo.js";
import { numericOf } from "../access/ordered-index.js";
import { Frame } from "../compile/frame.js";
import type { GroupValues } from "../compile/site.js";
import { Join } from "../join/join.js";
import type { Shared } from "../join/shared.js";
import { atOnce, type Pausable } from "../limits/pausable.js";
import { possibleValues, withoutEach } from "./possible-values.js";
import type { Regions } from "./regions.js";
import { RunningTotals } from "./running-totals.js";
import { spansOf } from "./spans.js";

/** What each member contributes. For `count` it does not matter. */
export function memberValue(aggregate: Aggregate): Term {
  return aggregate.value ?? { kind: "constant", bits: 1 };
}

/** One aggregate's values by its keys. A group is computed when first asked for, and remembered while no state changes. */
export class AggregateGroups implements GroupValues {
  /** The caller puts the keys here. The last element is the view. */
  readonly key: Int32Array;
  /** From 1 on, per group: how many values it has, and the values. */
  readonly results = new IntList();
  /** By their places in `results`, the true totals of the sums that have wrapped around at 32 bits. */
  readonly unfit = new Map<number, Numeric>();
  /** By key, the group's place in `results`. */
  private readonly places: Memo;
  /** That of the key which was last sought. */
  private cell = 0;
  private epoch = -1;
  private readonly members: Join;
  private readonly totals: RunningTotals | undefined;
  private readonly frame = new Frame();

  constructor(
    private readonly shared: Shared,
    readonly aggregate: Aggregate,
    readonly id: number,
    private readonly regions: ReadonlyMap<Aggregate, Regions>,
  ) {
    const { operator, type, keys, body, position } = aggregate;
    this.places = new Memo(keys.length + 1, Number.POSITIVE_INFINITY);
    this.key = this.places.key;
    this.frame.parameters = this.key;
    const extreme = operator === "min" || operator === "max" ? { operator, type } : undefined;
    const output = { kind: "values", value: memberValue(aggregate), extreme } as const;
    this.members = new Join(shared, { parameters: keys, own: [], checks: "all", body, output }, position);
    const spans = spansOf(aggregate, output.value);
    this.totals = spans && new RunningTotals(shared, aggregate, spans, this.members);
  }

  /** Where in `results` the count of the values for `key` is. */
  lookUp(positive: StateBits, negative: StateBits): number {
    return this.find(positive, negative) || this.compute();
  }

  /** As `lookUp`, but gives 0 for a group that is yet to be computed. */
  find(positive: StateBits, negative: StateBits): number {
    if (this.epoch !== this.shared.epoch) this.forget();
    const { key, places } = this;
    key[key.length - 1] = (positive << 8) | negative;
    this.cell = places.find();
    return places.cells[this.cell] === UNKNOWN ? 0 : places.cells[this.cell];
  }

  /** Computes the group that `find` has just missed, and gives its place. */
  compute(): number {
    const view = this.key[this.key.length - 1];
    if (view >> 8 !== (view & 0xff) || this.totals?.arePaying) return atOnce(this.computePausably());
    this.members.run(this.frameFor(view >> 8, view & 0xff));
    return this.keepFolded();
  }

  *computePausably(): Pausable<number> {
    const view = this.key[this.key.length - 1];
    if (view >> 8 !== (view & 0xff)) return this.keep(yield* this.betweenBounds(view >> 8));
    if (this.totals?.arePaying) return this.keepTotal(yield* this.totals.totalOf(this.key, view >> 8));
    yield* this.members.runPausably(this.frameFor(view >> 8, view & 0xff));
    return this.keepFolded();
  }

  /** Between the bounds, the last value that a result of the group stands for. */
  lastValue(keys: Int32Array, result: number): number {
    return this.regions.get(this.aggregate)?.lastValue(keys, result) ?? result;
  }

  /** For a `min` or `max`: the `Frame.best` beyond which no member of a group matters between the bounds. */
  certainBest(keys: Int32Array): Numeric {
    this.key.set(keys);
    this.members.run(this.frameFor(State.must, State.may));
    return this.bestOf(this.frame.out.view()) ?? this.frame.best;
  }

  /** Undefined where there is no member, or the best is no number. */
  private bestOf(members: Int32Array): Numeric | undefined {
    const { operator, type } = this.aggregate;
    const { store } = this.shared;
    const best = foldAggregate(operator, type, members, store.words);
    const limit = best === undefined ? Number.NaN : numericOf(store, type, best);
    return Number.isNaN(limit) ? undefined : limit;
  }

  private keep(values: readonly number[]): number {
    const { results } = this;
    const place = results.length;
    results.push(values.length);
    results.pushAll(values);
    this.places.cells[this.cell] = place;
    return place;
  }

  private keepFolded(): number {
    const { operator, type } = this.aggregate;
    const members = this.frame.out.view();
    const value = foldAggregate(operator, type, members, this.shared.store.words);
    const place = this.keep(value === undefined ? [] : [value]);
    if (operator !== "sum") return place;
    let total = 0;
    for (let i = 0; i < members.length; i++) total += type === "number" ? members[i] : members[i] >>> 0;
    return this.noteTotal(place, total);
  }

  private keepTotal(total: bigint): number {
    const { words } = this.shared.store;
    const bits = words ? wordBits(words, "number", total) : Number(BigInt.asIntN(32, total));
    return this.noteTotal(this.keep([bits]), total);
  }

  private noteTotal(place: number, total: Numeric): number {
    const { type } = this.aggregate;
    if (!this.shared.store.words && type !== "float" && !isInRange(type, 32, total)) this.unfit.set(place, total);
    return place;
  }

  /** In the view of `may`, every value that some of the uncertain members give; in that of `must`, one that all do. */
  private *betweenBounds(positive: StateBits): Pausable<readonly number[]> {
    const { operator, type } = this.aggregate;
    const { out } = this.frame;
    yield* this.members.runPausably(this.frameFor(State.must, State.may));
    const certain = out.view().slice();
    const isExtreme = operator === "min" || operator === "max";
    const { store, watch } = this.shared;
    const frame = Object.assign(this.frameFor(State.may, State.must), { narrows: false });
    if (isExtreme) frame.best = this.bestOf(certain) ?? frame.best;
    yield* this.members.runPausably(frame);
    // Of an extreme, not all the certain members are listed, and none can beat the best.
    const uncertain = isExtreme ? Array.from(out.view()) : withoutEach(out.view(), certain);
    const regions = this.regions.get(this.aggregate);
    if (regions && uncertain.some((value) => value !== 0)) {
      if (positive !== State.may) return [];
      const sum = foldAggregate(operator, type, certain, store.words) ?? 0;
      const firsts = yield* regions.firstValues(this.key.subarray(0, -1), sum, uncertain);
      if (firsts) return firsts;
    }
    const values = yield* possibleValues(operator, type, certain, uncertain, watch, store.words);
    if (positive === State.may) return values;
    const mayFail = certain.length === 0 && operator !== "count" && operator !== "sum";
    return values.length === 1 && !mayFail ? values : [];
  }

  /** The members' values will be its output. */
  private frameFor(positive: StateBits, negative: StateBits): Frame {
    const { frame } = this;
    frame.positive = positive;
    frame.negative = negative;
    frame.out.length = 0;
    frame.narrows = true;
    frame.best = this.aggregate.operator === "max" ? Number.NEGATIVE_INFINITY : Number.POSITIVE_INFINITY;
    return frame;
  }

  private forget(): void {
    this.epoch = this.shared.epoch;
    this.places.enter(undefined);
    this.results.length = 1;
    this.unfit.clear();
    this.totals?.forget();
  }
}
