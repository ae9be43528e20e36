import { type Aggregate, allLiterals, type Literal, type Term } from "@backout/datalog/model";
import { wordBits, wordValue } from "@backout/datalog/numbers";
import type { DrawnGroup } from "@backout/protocol";
import { State } from "@backout/store";
import { Frame } from "../compile/frame.js";
import { Join } from "../join/join.js";
import type { Shared } from "../join/shared.js";
import type { Pausable } from "../limits/pausable.js";
import { variable, variablesOf } from "../plan/query.js";
import { substitute, type Test, type Uses } from "./comparisons.js";
import { turningPoints } from "./turning-points.js";

/** What is known of one group. Its result is one of the values from `low` to `high`, modulo the word. */
interface Group {
  readonly key: Int32Array;
  low: bigint;
  high: bigint;
  /** The words at which some test turns. They only get more. Undefined once they are too many. */
  turns: Set<bigint> | undefined;
  /** By the int32 of each region's first value, that of its last. Undefined where each value is to be listed instead. */
  regions: Map<number, number> | undefined;
}

const MOST_TURNS = 1 << 16;
/** A match of a probe is a position, and then each side for the results 0 and 1. */
const MATCH = 5;

/**
 * Divides the range of a count or a sum into regions, in each of which all its tests have one outcome. Between the bounds,
 * a region's first value stands for all of it.
 */
export class Regions {
  private readonly groups = new Map<string, Group>();
  private readonly probes: readonly { readonly test: Test; readonly join: Join }[];
  private readonly wordSize: number;
  private isFixed = false;
  private readonly frame = new Frame().see({ positive: State.may, negative: State.must });

  constructor(
    private readonly shared: Shared,
    readonly uses: Uses,
  ) {
    this.wordSize = shared.store.words ? 64 : 32;
    this.probes = uses.tests.map((test) => ({ test, join: this.probeFor(test) }));
  }

  /** As another engine has drawn them, for good. */
  static drawn(shared: Shared, aggregate: Aggregate, groups: readonly DrawnGroup[]): Regions {
    const drawn = new Regions(shared, {
      aggregate,
      tests: [],
      heads: new Set(),
      carriers: new Set(),
      columns: new Set(),
    });
    drawn.isFixed = true;
    for (const [key, regions] of groups)
      drawn.groups.set(key.join(), {
        key: Int32Array.from(key),
        low: 0n,
        high: 0n,
        turns: undefined,
        regions: new Map(regions),
      });
    return drawn;
  }

  save(): DrawnGroup[] {
    return [...this.groups.values()].flatMap(({ key, regions }) => (regions ? [[[...key], [...regions]]] : []));
  }

  /** Whether some value stands for others. */
  get areCoarse(): boolean {
    return [...this.groups.values()].some(({ regions }) => regions !== undefined);
  }

  /** The first value of each region, for a sum of `certain` and any of `uncertain`. Undefined if there are to be none. */
  *firstValues(key: Int32Array, certain: number, uncertain: readonly number[]): Pausable<number[] | undefined> {
    const drawn = this.groups.get(key.join())?.regions;
    if (this.isFixed) return drawn && [...drawn.keys()];
    const values = uncertain.map((bits) => this.signed(bits));
    const low = values.reduce((sum, value) => (value < 0 ? sum + value : sum), this.signed(certain));
    const extent = values.reduce((sum, value) => sum + (value < 0 ? -value : value), 0n);
    const high = low + (extent === this.wrapped(extent) ? extent : this.wrapped(-1n));
    const name = key.join();
    const group = this.groups.get(name) ?? {
      key: key.slice(),
      low: 0n,
      high: -1n,
      turns: new Set(),
      regions: undefined,
    };
    this.groups.set(name, group);
    if (group.low !== low || group.high !== high) {
      Object.assign(group, { low, high });
      yield* this.probe(group);
    }
    const steps = BigUint64Array.from(group.turns ?? [], (turn) => this.wrapped(turn - low)).sort();
    const starts = [low, ...[...steps].filter((step) => step > 0 && step <= high - low).map((step) => low + step)];
    const isWorthwhile = group.turns !== undefined && starts.length < 2 ** uncertain.length;
    group.regions = isWorthwhile
      ? new Map(starts.map((start, at) => [this.bitsOf(start), this.bitsOf((starts[at + 1] ?? high + 1n) - 1n)]))
      : undefined;
    return group.regions && [...group.regions.keys()];
  }

  /** The last value that `first` stands for. */
  lastValue(key: Int32Array, first: number): number {
    return this.groups.get(key.join())?.regions?.get(first) ?? first;
  }

  /**
   * What a result is compared with can lie in a later stratum, whose `may` was not complete when the regions were drawn.
   * Tells whether they must be drawn anew for that.
   */
  *refine(): Pausable<boolean> {
    let isFiner = false;
    for (const group of this.groups.values()) {
      if (group.regions === undefined) continue;
      const before = group.turns?.size;
      yield* this.probe(group);
      isFiner ||= group.turns?.size !== before;
    }
    return isFiner;
  }

  private signed(bits: number): bigint {
    const { words } = this.shared.store;
    return BigInt(words ? wordValue(words, "number", bits) : bits);
  }

  private bitsOf(value: bigint): number {
    const { words } = this.shared.store;
    return words ? wordBits(words, "number", value) : Number(BigInt.asIntN(32, value));
  }

  private wrapped(value: bigint): bigint {
    return BigInt.asUintN(this.wordSize, value);
  }

  private *probe(group: Group): Pausable {
    const { frame } = this;
    frame.parameters = group.key;
    for (const { test, join } of this.probes) {
      frame.out.length = 0;
      yield* join.runPausably(frame);
      const ints = frame.out.view();
      for (let at = 0; at < ints.length && group.turns; at += MATCH) {
        const [left, right] = [at + 1, at + 3].map((i) => ({
          offset: this.signed(ints[i]),
          slope: this.signed(ints[i + 1]) - this.signed(ints[i]),
        }));
        const points = turningPoints(test, this.wordSize, left, right, group.low, group.high);
        for (const point of points ?? []) group.turns.add(this.wrapped(point));
        if (points === undefined || group.turns.size > MOST_TURNS) group.turns = undefined;
        if (this.shared.watch.tick(MATCH * (1 + (points?.length ?? 0)))) yield;
      }
    }
  }

  private probeFor({ left, right, body }: Test): Join {
    const { result, keys, position } = this.uses.aggregate;
    const fresh = 1 + Math.max(result, ...keys, ...allLiterals(body).flatMap(variablesOf));
    const sides = [left, right].flatMap((side) =>
      [0, 1].map((bits): Term => substitute(side, new Map([[result, { kind: "constant", bits }]]))),
    );
    const named = sides.map(
      (side, at): Literal => ({
        kind: "equality",
        left: variable(fresh + at),
        right: side,
        type: 0,
        implicit: true,
        position,
      }),
    );
    const output = { kind: "bindings", variables: sides.map((_, at) => fresh + at), atoms: [] } as const;
    return new Join(
      this.shared,
      { parameters: keys, own: [], checks: "all", body: [...body, ...named], output },
      position,
    );
  }
}
