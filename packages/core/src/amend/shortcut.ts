/** An edit of the rules leaves most of an update as it was. The old engine has done that part, so the new one only replays it. */

import { EvaluationError, LimitError, type Programs, type RelationId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { OverBudget } from "@backout/evaluator/joins";
import { type Delta, type RankChange, type Revision, undone } from "@backout/evaluator/states";
import type { Change } from "@backout/protocol";
import type { Subject } from "../subject.js";
import type { Handover } from "./handover.js";
import { joinedRevisions } from "./steps.js";

/** The way from the state before to the old facts after, under the changed rules that both updates have. */
export interface Shortcut {
  /** In the new engine's ids. */
  readonly changes: readonly Change[];
  /** Takes it, once the new engine is in the state before. `more` are changes that go with it, of facts that only that has. */
  take(more: readonly Change[]): Revision;
}

/** Undefined where there is nothing to spare, or it cannot be had for less. The old engine rests in the state before, as it did. */
export async function findShortcut(
  old: Subject,
  engine: Engine,
  programs: Programs,
  handover: Handover,
): Promise<Shortcut | undefined> {
  const { states } = old;
  const ids = new Map(Array.from(handover.shared, ([id, oldId]) => [oldId, id]));
  const common = commonChanges(old.programs, programs);
  const applied = new Set(common.values());
  const isGuard = ({ relation }: Change): boolean => relation === old.programs.guard;
  const facts = states.changes.filter((change) => !isGuard(change));
  if (facts.length + common.size === 0 || programs.magic || !facts.every(({ relation }) => ids.has(relation)))
    return undefined;
  if (
    !handover.isWhole(
      (at) => common.has(at),
      (at) => applied.has(at),
    )
  )
    return undefined;

  const guards = Array.from(applied, (at) => ({
    op: programs.ruleChanges[at].op,
    relation: programs.guard as RelationId,
    values: [at],
  }));
  const departed = states.changes.filter((change) => isGuard(change) && !common.has(change.values[0]));
  try {
    states.restAt("after");
    const back = await undoing(old, departed);
    if (back === undefined) return undefined;
    const { relations } = old.engine.store;
    const { deltas, rankChanges } = joinedRevisions(old.engine.store, [states.revision, back]);
    const ranks = rankChanges.flatMap(({ relation, rows }): RankChange[] => {
      const id = ids.get(relation);
      return id === undefined ? [] : [{ relation: id, rows, ranks: rows.map((row) => relations[relation].rank[row]) }];
    });
    const shared = [...deltas].flatMap(([id, delta]) =>
      ids.has(id) ? [[ids.get(id) as RelationId, delta] as const] : [],
    );
    const [{ counters }, leastBelow] = [old.engine.save(), handover.leastBelow()];
    old.engine.toggle(back);
    return {
      changes: [...guards, ...facts.map((change) => ({ ...change, relation: ids.get(change.relation) as RelationId }))],
      take: (more) =>
        engine.replay(new Map([...shared, ...deltasOf(engine, [...guards, ...more])]), ranks, counters, leastBelow),
    };
  } finally {
    states.restAt("before");
  }
}

/** By the old index of a change of rules, the new one. */
function commonChanges(old: Programs, { ruleChanges }: Programs): Map<number, number> {
  const waiting = new Map<string, number[]>();
  for (const [at, { op, text }] of ruleChanges.entries())
    waiting.set(op + text, [...(waiting.get(op + text) ?? []), at]);
  return new Map(
    old.ruleChanges.flatMap(({ op, text }, at) => {
      const partner = waiting.get(op + text)?.shift();
      return partner === undefined ? [] : [[at, partner]];
    }),
  );
}

/** Nobody has written the program that this leads to, so it may stop or never end. It gets as much work as the update took. */
async function undoing({ engine, states }: Subject, changes: readonly Change[]): Promise<Revision | undefined> {
  const { watch } = engine;
  const { budget } = watch;
  watch.budget = watch.work + states.work;
  try {
    return await watch.onProbation("trial", changes.length, () =>
      engine.update(changes.map(undone), { ranks: "founded" }),
    );
  } catch (error) {
    const isOwn = error instanceof LimitError && error.limit !== "time";
    if (isOwn || error instanceof OverBudget || error instanceof EvaluationError) return undefined;
    throw error;
  } finally {
    watch.budget = budget;
  }
}

function deltasOf({ store }: Engine, changes: readonly Change[]): [RelationId, Delta][] {
  return Array.from(new Set(changes.map(({ relation }) => relation)), (id) => {
    const rowsOf = (op: Change["op"]): Int32Array =>
      Int32Array.from(
        changes.filter((it) => it.relation === id && it.op === op),
        ({ values }) => store.relations[id].add(values, 0),
      );
    return [id, { gained: rowsOf("insert"), lost: rowsOf("remove") }];
  });
}
