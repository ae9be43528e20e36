import type { Atom, Program, RelationId, Rule, Stratum } from "@backout/datalog/model";
import { subsumptionsOf } from "@backout/datalog/model";
import { type Relation, State } from "@backout/store";
import { IntList } from "@backout/store/memory";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import { atomsOn, drivenAt, wholeQuery } from "../plan/rules.js";
import { onlyRankingOf, type Ranking } from "./best-rows.js";

/** n rows can subsume each other in n² pairs. They drive in slices, which grow only while their pairs stay this few. */
const FEW_PAIRS = 1 << 18;
const [FIRST_SLICE, LARGEST_SLICE] = [16, 4096];

/** A subsumption, driven at one atom of its body: 0 is the subsumed row, and 1 the row that subsumes it. */
interface Version {
  readonly at: number;
  readonly relation: RelationId;
  readonly head: RelationId;
  readonly join: Join;
}

/** Takes the rows that are subsumed out of `State.current`, after each round of a stratum. */
export class Subsumptions {
  private readonly frame = new Frame();
  private readonly relations: readonly Relation[];
  private readonly versions: Version[] = [];
  /** The relations that `BestRows` keeps, with no join: no choice and no other subsumption sees their subsumed rows. */
  readonly rankings = new Map<RelationId, Ranking>();

  constructor(
    program: Program,
    private readonly machine: Machine,
    stratum: Stratum,
  ) {
    this.relations = machine.store.relations;
    const rules = subsumptionsOf(program, stratum);
    for (const rule of rules) {
      const head = rule.head.relation;
      const isSeen = rules.some((other) => other !== rule && atomsOn(other, [head]).length > 0);
      const ranking = !isSeen && program.relations[head].choices.length === 0 && onlyRankingOf(program, head);
      if (ranking) this.rankings.set(head, ranking);
      else this.versions.push(...atomsOn(rule, stratum.relations).map((at) => this.versionOf(rule, at)));
    }
  }

  /** First the new rows that any row subsumes leave, and `next` loses them. Then the older rows that are subsumed now do. */
  *apply(next: ReadonlyMap<RelationId, IntList>): Pausable {
    for (const areNewSubsumed of [true, false]) {
      const subsumed: [RelationId, Int32Array][] = [];
      for (const version of this.versions) {
        const rows = (next.get(version.relation) as IntList).view();
        if ((version.at === 0) === areNewSubsumed && rows.length > 0)
          subsumed.push([version.head, yield* this.subsumedRows(version, rows)]);
      }
      for (const [id, rows] of subsumed) {
        const { state } = this.relations[id];
        for (let at = 0; at < rows.length; at++) state[rows[at]] &= ~(State.current | State.suspect);
      }
      for (const [id, rows] of subsumed) if (rows.length > 0) keepHolding(next.get(id) as IntList, this.relations[id]);
    }
  }

  private versionOf(rule: Rule, at: number): Version {
    const atoms = [0, 1].filter((other) => other !== at).map((other) => (other > at ? other - 1 : other));
    const query = {
      ...drivenAt(wholeQuery(rule, [], "all"), at),
      output: { kind: "bindings", variables: [], atoms } as const,
    };
    // One row that subsumes a new one is enough.
    const join = this.machine.join(at === 0 ? { ...query, founded: true, isIrreflexive: true } : query, rule.position);
    return { at, relation: (rule.body[at] as Atom).relation, head: rule.head.relation, join };
  }

  /** Marks them as suspects, so that each is listed once. */
  private *subsumedRows({ relation, join, at, head }: Version, all: Int32Array): Pausable<Int32Array> {
    const { state } = this.relations[head];
    const { out } = this.frame;
    const width = at < 2 ? 2 : 3;
    const subsumed = new IntList();
    for (let [from, size] = [0, at === 0 ? all.length : FIRST_SLICE]; from < all.length; ) {
      const rows = all.subarray(from, from + size);
      out.length = 0;
      yield* join.runPausably(this.frame.drive(this.relations[relation], rows));
      const { items, length } = out;
      for (let match = 0; match < length; match += width) {
        const lower = at === 0 ? rows[items[match]] : items[match + 1];
        const upper = at === 1 ? rows[items[match]] : items[match + width - 1];
        if (lower === upper || (state[lower] & State.suspect) !== 0) continue;
        state[lower] |= State.suspect;
        subsumed.push(lower);
      }
      from += size;
      size = length < width * FEW_PAIRS ? Math.min(LARGEST_SLICE, 2 * size) : Math.ceil(size / 2);
    }
    return subsumed.view();
  }
}

function keepHolding(rows: IntList, { state }: Relation): void {
  let kept = 0;
  for (let at = 0; at < rows.length; at++)
    if ((state[rows.items[at]] & State.current) !== 0) rows.items[kept++] = rows.items[at];
  rows.length = kept;
}
