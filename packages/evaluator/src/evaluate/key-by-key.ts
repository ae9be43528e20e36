import type { Argument, Atom, RelationId, Rule } from "@backout/datalog/model";
import type { Relation } from "@backout/store";
import { Frame } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import type { Kernel } from "../join/kernel.js";
import { KeyBlock } from "../join/key-block.js";
import { groupPicks } from "../join/row-groups.js";
import type { Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import type { Query } from "../plan/query.js";
import { atomsOn, wholeQuery } from "../plan/rules.js";
import { type BlockCounts, postBlocks } from "../threads/tasks/blocks.js";
import { filling } from "../threads/tasks/filling.js";
import { canRunAnywhere } from "../waves/join-call.js";

/** A wave has up to so many blocks. The plans and the size of a block change only between two. */
const MOST_BLOCKS = 256;
/** A block is made larger than the cache rather than have fewer rows than this in a round, since each round has a fixed cost. */
const LEAST_ROWS_A_ROUND = 48;

/**
 * Rules whose tuples of one **key**, the value in one column, owe nothing to those of another. They are derived a block of keys at a
 * time, so repeats are found in the cache, threads share nothing, and the relation needs no table until a row is looked up in it.
 */
export interface Keyed {
  readonly head: RelationId;
  /** The rows that drive the first join, and their column that has the key. */
  readonly driver: RelationId;
  readonly column: number;
  readonly joins: readonly Join[];
}

/** For the recursive rules of a relation. Each must read it once, pass the key on, and make no value, so that every block ends. */
export function keyedRecursion(
  machine: Machine,
  head: RelationId,
  rules: readonly Rule[],
  checks: Query["checks"],
): Keyed | undefined {
  const places = rules.map((rule) => atomsOn(rule, [head]));
  if (places.some(({ length }) => length !== 1) || !rules.every(copiesValues)) return undefined;
  const relation = machine.store.relations[head];
  const passing = [...relation.masks.keys()].filter((column) =>
    rules.every(({ head, body }, at) => isSame(head.terms[column], (body[places[at][0]] as Atom).terms[column])),
  );
  const column = keyAmong(machine, relation, passing);
  if (column === undefined) return undefined;
  const terms = Array.from(relation.masks, (_, id) => ({ kind: "variable", id }) as const);
  const copy = {
    ...rules[0],
    head: { ...rules[0].head, terms },
    body: [{ ...(rules[0].body[places[0][0]] as Atom), terms }],
  };
  const joins = [
    drivenBy(machine, copy, 0, checks),
    ...rules.map((rule, at) => drivenBy(machine, rule, places[at][0], checks)),
  ];
  return { head, driver: head, column, joins };
}

/** For a relation's only rule, if `whole` is dear and starts with a scan of rows that give the head a key. */
export function keyedRule(machine: Machine, rule: Rule, whole: Join): Keyed | undefined {
  const { store, thresholds } = machine;
  const sizes = rule.body.flatMap((it) => (it.kind === "atom" ? [store.relations[it.relation].size] : []));
  if (sizes.length < 2 || whole.query.checks !== "none" || Math.max(...sizes) < thresholds.leastKeyedRows)
    return undefined;
  whole.plans.count(1);
  const [first] = whole.plans.best().plan.steps;
  if (whole.plans.rows < thresholds.leastKeyedRows || first.kind !== "join" || first.access.kind !== "scan")
    return undefined;
  const { relation, terms } = first.atom;
  const passing = [...terms.keys()].filter((at) => rule.head.terms.some((term) => isSame(term, terms[at])));
  const column = keyAmong(machine, store.relations[relation], passing);
  const joins = [drivenBy(machine, rule, first.literal, "none")];
  return column === undefined ? undefined : { head: rule.head.relation, driver: relation, column, joins };
}

function isSame(a: Argument, b: Argument): boolean {
  return a.kind === "variable" && b.kind === "variable" && a.id === b.id;
}

function copiesValues({ head, body }: Rule): boolean {
  const read = body.flatMap((literal) => (literal.kind === "atom" ? literal.terms : []));
  return head.terms.every((term) => term.kind !== "variable" || read.some((other) => isSame(term, other)));
}

/** The column with the most values, if those are enough to share among blocks. */
function keyAmong(
  { statistics, thresholds }: Machine,
  relation: Relation,
  columns: readonly number[],
): number | undefined {
  const keysIn = (column: number): number => statistics.spread(relation, [column]).distinct;
  return columns.filter((it) => keysIn(it) >= thresholds.leastKeys).sort((a, b) => keysIn(b) - keysIn(a))[0];
}

function drivenBy(machine: Machine, rule: Rule, at: number, checks: Query["checks"]): Join {
  const driver = { role: "hint", terms: (rule.body[at] as Atom).terms, ranged: true } as const;
  return machine.join({ ...wholeQuery(rule, [], checks), driver, body: rule.body.toSpliced(at, 1) }, rule.position);
}

/** Appends all that the joins derive, in the order of the blocks. Only counts decide what those are, so the threads change no row. */
export class KeyByKey {
  private readonly relation: Relation;
  private readonly block: KeyBlock;
  /** Has the driving rows, sorted by key. */
  private readonly sorted = new Frame();
  private readonly frame = new Frame();
  private mostRounds = 0;

  /** `rank` is that of the first rows that it adds. */
  constructor(
    private readonly machine: Machine,
    private readonly keyed: Keyed,
    private readonly rank: number,
  ) {
    this.relation = machine.store.relations[keyed.head];
    this.block = new KeyBlock(this.relation.arity, (work) => machine.watch.tick(work));
  }

  /** With `needsTable`, all threads make the table afterwards. */
  *run(needsTable: boolean): Pausable {
    const { machine, keyed, relation, sorted } = this;
    const { thresholds, watch } = machine;
    const driver = machine.store.relations[keyed.driver];
    const all = driver.size;
    sorted.driver = driver;
    sorted.picks = new Int32Array(all).map((_, row) => row);
    groupPicks(sorted, true, [keyed.column], 0, all);
    relation.dropTable();
    const sofar = { driven: 0, rows: 0, rounds: 0 };
    for (let from = 0, size = 1, blocks = 1; from < all; blocks = Math.min(MOST_BLOCKS, 2 * blocks)) {
      const bounds = [from];
      while (bounds.length <= blocks && from < all) {
        from = sorted.groupEnds[Math.min(all, from + size) - 1];
        bounds.push(from);
      }
      const driven = from - bounds[0];
      const counts = yield* this.wave(bounds, (driven * sofar.rows) / Math.max(1, sofar.driven));
      sofar.driven = sofar.driven / 2 + driven;
      sofar.rows = sofar.rows / 2 + counts.reduce((sum, { rows }) => sum + rows, 0);
      sofar.rounds = counts.reduce((sum, { rounds }) => sum + rounds, 0) / counts.length;
      const fitting =
        (Math.max(thresholds.blockRows, LEAST_ROWS_A_ROUND * sofar.rounds) * sofar.driven) / (sofar.rows + 1);
      size = Math.ceil(Math.min(fitting, 8 * size, thresholds.blockRows));
    }
    for (; this.mostRounds > 1; this.mostRounds--) watch.round();
    const team = needsTable ? machine.threads.activeTeam() : undefined;
    const job = team && filling(team, relation);
    if (job && !job.next().done) yield* team.finish([job]);
    else if (needsTable) relation.requireTable();
  }

  private *wave(bounds: readonly number[], expectedRows: number): Pausable<BlockCounts[]> {
    const { machine, keyed, relation, sorted } = this;
    const team = machine.threads.activeTeam();
    const all = sorted.picks.length;
    const compiled = keyed.joins.map((join) => join.prepareFor(Math.max(all, relation.size)));
    const kernels = compiled.map(({ kernel }) => kernel);
    const done: BlockCounts[] = [];
    relation.reserve(relation.size + 2 * Math.ceil(expectedRows));
    if (
      team &&
      bounds.length > 2 &&
      relation.size > 0 &&
      compiled.every((it, at) => canRunAnywhere(it, keyed.joins[at]))
    ) {
      team.board.wipe();
      const take = postBlocks(team, machine, kernels, relation, sorted, bounds, this.rank);
      yield* team.drain();
      for (const counts of take()) {
        done.push(counts);
        machine.watch.tick(counts.work);
      }
    }
    while (done.length < bounds.length - 1)
      done.push(yield* this.runHere(kernels, bounds[done.length], bounds[done.length + 1]));
    for (const { rounds } of done) this.mostRounds = Math.max(this.mostRounds, rounds);
    return done;
  }

  private *runHere(kernels: readonly Kernel[], from: number, to: number): Pausable<BlockCounts> {
    const { machine, keyed, block, frame, relation, sorted } = this;
    const { watch, thresholds, profile } = machine;
    const { work } = watch;
    [frame.driver, frame.picks, frame.from, frame.to] = [sorted.driver, sorted.picks, from, to];
    block.begin(frame, kernels.length, this.rank);
    let [join, copied] = [0, 0];
    do {
      const driving = frame.to - frame.from;
      keyed.joins[join].enter(driving);
      if (watch.signal) yield* kernels[join].runPausably(frame);
      else kernels[join].run(frame);
      if (watch.tick(driving)) yield;
      join = block.next(frame);
      // The limit on tuples, and a profile, see only the relation itself.
      if (join === 0 || profile || block.settled > copied + 4 * thresholds.blockRows) {
        relation.appendRows(block.rows, Math.max(copied, block.firstNew), block.settled);
        copied = block.settled;
      }
    } while (join > 0);
    return { rows: block.rows.size, rounds: block.rounds, work: watch.work - work };
  }
}
