import type { RelationId } from "@backout/datalog/model";
import { type Delta, flipStates, type Revision } from "@backout/evaluator/states";
import { applyNumbered, NumberedStates, type Orders, type PlainNumbering } from "@backout/ord";
import type { Change } from "@backout/protocol";
import { State } from "@backout/store";
import { type Effect, effectOfRows } from "../difference.js";
import { isIn, type Listed, netChanges } from "../open/compare.js";
import { type Basis, countChanges, describeChanges, type Subject } from "../subject.js";
import { joined, netDelta, type Step, sizeOf } from "./steps.js";

/** Steps are joined once the later ones hold this much more than the first. */
const SPARE_SIZE = 4096;
const NO_DELTAS: Revision["deltas"] = new Map();

/**
 * A problem's update, as the steps that one engine took. A step costs what it touches: it flips `State.after` in its own rows,
 * and keeps the counts right. Only a question has them joined into the one revision that it needs.
 */
export class Ledger {
  basis: Basis;
  /** As `countChanges` gives it. */
  changeCount: number;
  private numbering: PlainNumbering | undefined;
  /** Only appended to, so that a difference can keep a prefix. */
  private steps: Step[];
  private room = 0;
  /** Since the last question, which may have moved the engine. */
  private asked: Subject | undefined;
  /** By relation, how many rows only one end has. */
  private readonly counts = new Map<RelationId, { gained: number; lost: number }>();
  /** The sizes before, of single relations and of all, from when they are first needed. */
  private readonly sizes = new Map<RelationId, number>();
  private rowsBefore: number | undefined;

  constructor(subject: Subject) {
    const { states, changes, listed, ...basis } = subject;
    this.basis = basis;
    this.asked = subject;
    this.numbering = states.numbering;
    this.changeCount = countChanges(changes);
    this.steps = this.only({ revision: states.revision, work: states.work, changes: states.changes, listed });
    for (const [id, { gained, lost }] of states.revision.deltas)
      this.counts.set(id, { gained: gained.length, lost: lost.length });
  }

  get subject(): Subject {
    if (this.asked) return this.asked;
    const { basis } = this;
    this.steps = this.only(joined(basis.engine.store, this.steps));
    const [{ changes, listed, ...applied }] = this.steps;
    const states = new NumberedStates(basis.engine, changes, applied, this.numbering);
    this.asked = { ...basis, states, listed, changes: describeChanges(basis.engine, basis.programs, changes) };
    return this.asked;
  }

  get isNumbered(): boolean {
    return this.numbering !== undefined;
  }

  /** How many rows are in either state. */
  get liveRows(): number {
    const { relations, views } = this.basis.engine.store;
    this.rowsBefore ??= relations.reduce((sum, it, id) => sum + (views.has(id) ? 0 : it.count(State.before)), 0);
    let rows = this.rowsBefore;
    for (const { gained } of this.counts.values()) rows += gained;
    return rows;
  }

  /** What the whole update does to a relation. */
  readonly effectOn = (id: RelationId): Effect => {
    const { store } = this.basis.engine;
    if (store.views.has(id)) {
      const [gained, lost] = [store.rows(id, State.after, State.before), store.rows(id, State.before, State.after)];
      return effectOfRows({ gained, lost }, store.count(id, State.after));
    }
    const [{ steps }, { length }] = [this, this.steps];
    const { gained, lost } = this.counts.get(id) ?? { gained: 0, lost: 0 };
    const deltas = (): Delta[] => steps.slice(0, length).flatMap(({ revision }) => revision.deltas.get(id) ?? []);
    return { after: this.sizeAfter(id), gained, lost, rows: () => netDelta(deltas(), store.relations[id].size) };
  };

  sizeAfter(id: RelationId): number {
    const before = this.sizes.get(id) ?? this.basis.engine.store.count(id, State.before);
    const counts = this.counts.get(id);
    this.sizes.set(id, before);
    return counts ? before + counts.gained - counts.lost : before;
  }

  revise(part: Partial<Pick<Basis, "options" | "inputs" | "given">>): void {
    this.basis = { ...this.basis, ...part };
    this.asked &&= { ...this.asked, ...part };
  }

  /** Makes the state after the current one. */
  rest(): void {
    if (this.asked === undefined) return;
    const { states } = this.asked;
    states.restAt("after");
    this.steps = this.only({ ...this.steps[0], revision: states.revision });
    this.asked = undefined;
  }

  /** Each of the changes must change a fact of the state after. If that fails, nothing has changed. */
  async apply(changes: readonly Change[], listed: Listed, reorder?: (orders: Orders) => Orders): Promise<Step> {
    const { engine } = this.basis;
    const { store } = engine;
    let { numbering } = this;
    if (numbering) {
      const update = netChanges([...this.subject.states.changes, ...changes]);
      numbering = { ...numbering, mixes: numbering.mixes.amended(update, reorder?.(numbering.mixes.orders)) };
    }
    this.rest();
    const applied = await applyNumbered(engine, changes, numbering, "after");
    const step = { revision: applied.revision, work: applied.work, changes, listed };
    this.asked = undefined;
    this.numbering = applied.numbering;
    flipStates(store, step.revision.deltas, State.after);
    for (const [id, delta] of step.revision.deltas) this.count(id, delta);
    for (const change of changes)
      this.changeCount += isIn(store, change, State.before) === (change.op === "remove") ? 1 : -1;
    this.steps.push(step);
    this.room -= sizeOf(step);
    if (this.room < 0) this.steps = this.only(joined(store, this.steps));
    return step;
  }

  /** Makes the state after the state before. The update must have no changed rules. */
  accept(): void {
    const { engine } = this.basis;
    const orders = this.numbering?.mixes.accepted();
    this.rest();
    for (const { revision } of this.steps) flipStates(engine.store, revision.deltas, State.before);
    for (const [id, { gained, lost }] of this.counts) {
      const size = this.sizes.get(id);
      if (size !== undefined) this.sizes.set(id, size + gained - lost);
      if (this.rowsBefore !== undefined) this.rowsBefore += gained - lost;
    }
    this.counts.clear();
    this.changeCount = 0;
    this.steps = this.only({ revision: engine.replay(NO_DELTAS), work: 0, changes: [], listed: [] });
    if (this.numbering === undefined || orders === undefined) return;
    const { after } = this.numbering.keys;
    this.numbering = {
      ...this.numbering,
      keys: { before: after, after },
      mixes: this.numbering.mixes.amended([], orders),
    };
  }

  private only(step: Step): Step[] {
    this.room = sizeOf(step) + SPARE_SIZE;
    return [step];
  }

  private count(id: RelationId, { gained, lost }: Delta): void {
    const { state } = this.basis.engine.store.relations[id];
    const counts = this.counts.get(id) ?? { gained: 0, lost: 0 };
    for (let at = 0; at < gained.length; at++) {
      if ((state[gained[at]] & State.before) === 0) counts.gained++;
      else counts.lost--;
    }
    for (let at = 0; at < lost.length; at++) {
      if ((state[lost[at]] & State.before) === 0) counts.gained--;
      else counts.lost++;
    }
    this.counts.set(id, counts);
  }
}
