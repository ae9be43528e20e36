import type { RelationId } from "@backout/datalog/model";
import { BATCH, Relation, State } from "@backout/store";
import type { IntList } from "@backout/store/memory";
import type { ChangedKeys, Checks } from "../check/checks.js";
import { Frame, type View } from "../compile/frame.js";
import type { Join } from "../join/join.js";
import { DONE, type Pausable } from "../limits/pausable.js";
import type { Machine } from "../machine.js";
import { runInWaves } from "../waves/waves.js";
import { Batches, Heads, type Receiver } from "./heads.js";
import type { Differences } from "./transition.js";
import type { AggregateTrigger, Trigger, Triggers } from "./triggers.js";

interface ChangedGroups extends ChangedKeys {
  readonly trigger: Trigger;
}

class TooManyKeys extends Error {}

/** Runs one stratum's triggers, to find the rule instances that some rows take part in. */
export class Firing {
  private readonly frame = new Frame();
  private readonly relations: readonly Relation[];
  private readonly batches = new Batches();

  /** `mayDefer`: no receiver writes what a join reads, so heads may reach it late, and many rows can be fired on all threads. */
  constructor(
    private readonly machine: Machine,
    private readonly differences: Differences,
    private readonly mayDefer: boolean,
  ) {
    this.relations = machine.store.relations;
  }

  /** The instances that the earlier strata's changes have ended, and then those that they have begun. */
  *onChanges(triggers: Triggers, ended: Receiver | undefined, begun: Receiver | undefined, checks?: Checks): Pausable {
    const { from, to, positive, negative } = this.differences;
    const groups: ChangedGroups[] = [];
    for (const trigger of triggers.aggregates) {
      const changed = yield* this.changedGroups(trigger, triggers.work);
      if (changed) groups.push(changed);
    }
    if (checks) yield* checks.onChanges(positive, groups);
    for (const [view, receiver, forAtoms, forNegations] of [
      [from, ended, "lost", "gained"],
      [to, begun, "gained", "lost"],
    ] as const) {
      if (receiver === undefined) continue;
      for (const [list, deltas, side] of [
        [triggers.atoms, positive, forAtoms],
        [triggers.negations, negative, forNegations],
      ] as const) {
        for (const trigger of list) {
          const rows = deltas.get(trigger.relation)?.[side];
          if (rows) yield* this.fire(view, receiver, trigger, this.relations[trigger.relation], rows, rows.length);
        }
      }
      for (const { trigger, relation, rows } of groups)
        yield* this.fire(view, receiver, trigger, relation, rows, rows.length);
    }
  }

  /** The instances, in the new view as it stands, that have one of these rows of the stratum itself as a premise. */
  *onRows(triggers: Triggers, id: RelationId, rows: IntList, receiver: Receiver): Pausable {
    if (rows.length === 0) return;
    this.frame.see(this.differences.to).drive(this.relations[id], rows.items, rows.length);
    const list = triggers.recursive.get(id) ?? [];
    if (this.isForWaves(rows.length)) return yield* this.inWaves(list, receiver);
    for (let at = 0; at < list.length; at++) {
      const work = this.run(list[at], receiver);
      if (work !== DONE) yield* work;
    }
  }

  /** The instances, in the new view, by which these links of an `eqrel` give a member an anchor. */
  *onLinks(
    triggers: Triggers,
    { classes, links }: Triggers["equivalences"][number],
    rows: Int32Array,
    receiver: Receiver,
  ): Pausable {
    for (const trigger of triggers.recursive.get(links) ?? triggers.atoms) {
      if (trigger.relation === links && trigger.head === classes)
        yield* this.fire(this.differences.to, receiver, trigger, this.relations[links], rows, rows.length);
    }
  }

  /** All instances, in the new view, of triggers that no rows drive. */
  *onAll(triggers: readonly Trigger[], receiver: Receiver): Pausable {
    this.frame.see(this.differences.to);
    if (this.mayDefer) yield* this.inWaves(triggers, receiver);
    else for (const trigger of triggers) yield* this.run(trigger, receiver);
  }

  /** Lowers `heights` to those of the rows' derivations by one rule. */
  measure(support: Join, id: RelationId, rows: IntList, heights: Int32Array): Iterable<void> {
    const { frame, machine } = this;
    frame.see(this.differences.to).drive(this.relations[id], rows.items, rows.length).heights = heights;
    if (!this.isForWaves(rows.length) || !support.suitsWaves) return support.runPausably(frame);
    return runInWaves(
      machine,
      machine.calls.each([support], (join) => machine.calls.of(join, frame)),
      true,
    );
  }

  /** The instances, in this view, that a trigger finds from so many driving rows. */
  fire(
    view: View,
    receiver: Receiver,
    trigger: Trigger,
    driver: Relation,
    rows: Int32Array,
    count: number,
  ): Iterable<void> {
    if (count === 0) return DONE;
    this.frame.see(view).drive(driver, rows, count);
    return this.isForWaves(count) ? this.inWaves([trigger], receiver) : this.run(trigger, receiver);
  }

  private run(trigger: Trigger, receiver: Receiver): Iterable<void> {
    if (!this.canFire(trigger, receiver)) return DONE;
    const rows = trigger.join.runsFor(this.frame);
    if (rows === 0) return DONE;
    this.frame.sink = new Heads(this.machine, this.batches, trigger, receiver);
    return trigger.join.runPicked(this.frame, rows);
  }

  private inWaves(triggers: readonly Trigger[], receiver: Receiver): Pausable {
    const { machine, frame, batches } = this;
    const calls = machine.calls.each(
      triggers.filter((trigger) => this.canFire(trigger, receiver)),
      (trigger) => machine.calls.of(trigger.join, frame, new Heads(machine, batches, trigger, receiver)),
    );
    return runInWaves(machine, calls, true);
  }

  private isForWaves(rows: number): boolean {
    return this.mayDefer && rows >= this.machine.thresholds.leastFiredInWaves;
  }

  private canFire({ origins, head }: Trigger, { areOld }: Receiver): boolean {
    return !areOld || !(origins?.isEmpty || this.relations[head].size === 0);
  }

  /** The keys of an aggregate's groups that a changed row belongs to, in either view. Past `most`, coarser ones. */
  private *changedGroups(aggregate: AggregateTrigger, most: number): Pausable<ChangedGroups | undefined> {
    const { from, to, positive, negative } = this.differences;
    const { trigger, literal, terms, coarse } = aggregate;
    const deltas = new Set([positive.get(trigger.relation), negative.get(trigger.relation)]);
    const changed = [...deltas].flatMap((delta) => (delta ? [delta.gained, delta.lost] : []));
    if (changed.length === 0) return undefined;
    const keys = new Relation(terms.length);
    const [batch, rowsOfBatch] = [new Int32Array(BATCH * terms.length), new Int32Array(BATCH)];
    const either = from.positive | from.negative | to.positive | to.negative;
    let found = 0;
    const flush = (count: number): void => {
      found += count;
      if (coarse && found > most) throw new TooManyKeys();
      keys.addAll(batch, count, rowsOfBatch);
    };
    this.frame.sink = { batch, heights: this.batches.heights, flush };
    this.frame.see({ positive: either, negative: either });
    try {
      for (const rows of changed)
        yield* aggregate.keys.runPausably(this.frame.drive(this.relations[trigger.relation], rows));
    } catch (error) {
      if (error instanceof TooManyKeys && coarse) return yield* this.changedGroups(coarse, most);
      throw error;
    }
    return { trigger, literal, terms, relation: keys, rows: keys.rows(State.current) };
  }
}
