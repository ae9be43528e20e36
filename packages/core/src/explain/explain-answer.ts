import { parseTuple } from "@backout/facts";
import type { Change as StoredChange } from "@backout/protocol";
import { State, type StateBits } from "@backout/store";
import type { Answer, Fault } from "../answer.js";
import type { Slices } from "../ask/slices.js";
import type { Call } from "../call.js";
import type { Change } from "../options.js";
import { rowsMatching } from "../patterns.js";
import { opposite, type Side } from "../side.js";
import { undone } from "../states.js";
import { formatChange, type Subject } from "../subject.js";
import { changedFirst, MOST_LISTED, sceneOfUpdate, sideOf } from "./explain.js";
import type { Explanation } from "./explanation.js";
import { Prover, type Reach } from "./prover.js";
import { Scene, type Sides } from "./scene.js";
import { Table } from "./table.js";

const REACH: Reach = { depth: Number.POSITIVE_INFINITY, showsUntouched: false, mostListed: MOST_LISTED };
/** Each costs an update of the engine. */
const MOST_GROUPS_TRIED = 64;

/**
 * Explains the faults between two states that differ by the answer's changes alone, so every path ends at one of them.
 * One proof per fault may miss a group. The state that the answer gives is then compared with the one that lacks only
 * that group, and there the tuples that the group accounts for lead to it.
 */
export async function explainAnswer(
  subject: Subject,
  slices: Slices,
  answer: Answer,
  call: Call,
): Promise<Explanation> {
  const { engine, states } = subject;
  const table = new Table();
  call.watch(engine, "answer");
  engine.watch.onProgress = undefined;
  const hasMore = answer.faults.count > answer.faults.faults.length;
  if (answer.changes.length === 0) {
    return table.finish(await proveFaults(sceneOfUpdate(subject), table, answer.faults.faults, call), hasMore);
  }

  const places = new Map(subject.changes.map((change, at) => [formatChange(change), at]));
  const placesOf = (changes: readonly Change[]): number[] =>
    changes.flatMap((it) => places.get(formatChange(it)) ?? []);
  // A rollback's state lacks its changes, and a localization's has them.
  const base: Side = answer.verb === "rollback" ? "before" : "after";
  try {
    await states.moveToWritten(opposite(base), placesOf(answer.changes), states.numbering?.dependence, "founded");
    slices.forgetBounds();
    for (const relation of engine.store.relations) relation.copyState(State.current, State.must);
    // The other side is an end of the update, which is at hand.
    const sides = sidesOf(base, State[opposite(base)], (work) => states.visit(opposite(base), work));
    const roots = await proveFaults(new Scene(subject, sides), table, answer.faults.faults, call);
    const reached = new Set(table.nodes.map(({ change }) => change));
    const missed = answer.groups.filter(({ changes }) => !placesOf(changes).some((at) => reached.has(at)));
    for (const { changes, accountsFor } of missed.slice(0, MOST_GROUPS_TRIED)) {
      const steps = placesOf(changes).map((at) =>
        base === "before" ? states.changes[at] : undone(states.changes[at]),
      );
      const scene = new Scene(subject, await sidesAcross(subject, base, steps));
      roots.push(
        ...(await proveFaults(scene, table, (accountsFor.count > 0 ? accountsFor : answer.faults).faults, call)),
      );
    }
    return table.finish(roots, hasMore || missed.length > MOST_GROUPS_TRIED);
  } finally {
    states.restAt("after");
  }
}

/** The side `base` is the current state, of which `State.must` is a copy. */
function sidesOf(
  base: Side,
  other: StateBits,
  visitOther: <Result>(work: () => Promise<Result>) => Promise<Result>,
): Sides {
  return {
    bits: base === "before" ? { before: State.must, after: other } : { before: other, after: State.must },
    visit: (side, work) => (side === base ? work() : visitOther(work)),
  };
}

/** The other side is the state that `steps` lead to, which `State.may` keeps. */
async function sidesAcross({ engine }: Subject, base: Side, steps: readonly StoredChange[]): Promise<Sides> {
  const revision = await engine.update(steps, { ranks: "founded" });
  for (const relation of engine.store.relations) relation.copyState(State.current, State.may);
  engine.toggle(revision);
  return sidesOf(base, State.may, async (work) => {
    engine.toggle(revision);
    try {
      return await work();
    } finally {
      engine.toggle(revision);
    }
  });
}

/** The roots of those faults that one side has and the other has not. */
async function proveFaults(scene: Scene, table: Table, faults: readonly Fault[], call: Call): Promise<number[]> {
  const { program, store } = scene.subject.engine;
  const prover = new Prover(scene, table, REACH);
  const roots = faults.flatMap((fault) => {
    const pattern = parseTuple(program, store, fault.tuple, { wildcards: true });
    const [tuple] = changedFirst(scene, pattern.relation, (side) =>
      rowsMatching(store, pattern, scene.sides.bits[side]),
    );
    const isChanged = tuple !== undefined && scene.holds(tuple, "before") !== scene.holds(tuple, "after");
    return isChanged ? [prover.request(tuple, sideOf(scene, tuple))] : [];
  });
  await prover.finish(call);
  return roots;
}
