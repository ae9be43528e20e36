import { InputError } from "@backout/datalog/model";
import { parseTuple } from "@backout/facts";
import type { TupleRef } from "@backout/protocol";
import { listProofTrees } from "@backout/provenance";
import { State } from "@backout/store";
import type { Call } from "../call.js";
import { rowsMatching } from "../patterns.js";
import { opposite, type Side } from "../side.js";
import { requireEvaluated, type Subject } from "../subject.js";
import { absenceNode } from "./absence.js";
import type { ExplainOptions, Explanation } from "./explanation.js";
import { Prover, type Reach } from "./prover.js";
import { Scene } from "./scene.js";
import { Table } from "./table.js";

const DEFAULT_LIMIT = 10;
export const MOST_LISTED = 20;

/** The problem between the two ends of its update. */
export function sceneOfUpdate(subject: Subject): Scene {
  const bits = { before: State.before, after: State.after };
  return new Scene(subject, { bits, visit: (side, work) => subject.states.visit(side, work) });
}

export async function explain(
  subject: Subject,
  text: string,
  options: ExplainOptions,
  call: Call,
): Promise<Explanation> {
  const { engine } = subject;
  const { full = false, all = false, depth = Number.POSITIVE_INFINITY, limit = DEFAULT_LIMIT } = options;
  requireCount("depth", depth);
  requireCount("limit", limit);
  const pattern = parseTuple(engine.program, engine.store, text, { wildcards: true });
  requireEvaluated(engine, pattern.relation);
  call.watch(engine, "answer");
  engine.watch.onProgress = undefined;

  await subject.states.lowerRanks();
  const scene = sceneOfUpdate(subject);
  const tuples = changedFirst(scene, pattern.relation, (side) => rowsMatching(engine.store, pattern, State[side]));
  const reach: Reach = {
    depth,
    // With no update there is nothing to single out, so a proof is given whole.
    showsUntouched: full || (subject.changes.length === 0 && tuples.length > 0),
    mostListed: full ? Number.POSITIVE_INFINITY : MOST_LISTED,
  };
  if (all && tuples.length > 1) {
    throw new InputError({
      message: `${tuples.length} tuples match ${text}, and proofs are listed for one`,
      mend: "Write a value in place of each _.",
    });
  }
  if (all && tuples.length === 1) return listProofs(scene, tuples[0], reach, limit, call);
  const prover = new Prover(scene, new Table(), reach);
  const roots = tuples.slice(0, limit).map((tuple) => prover.request(tuple, sideOf(scene, tuple)));
  if (roots.length === 0) roots.push(absenceNode(prover, pattern));
  await prover.finish(call);
  return prover.table.finish(roots, tuples.length > limit);
}

export function sideOf(scene: Scene, tuple: TupleRef): Side {
  return scene.holds(tuple, "after") ? "after" : "before";
}

/** The tuples of either side: those that were inserted, those that were removed, and the rest. */
export function changedFirst(scene: Scene, relation: number, rowsIn: (side: Side) => Int32Array): TupleRef[] {
  const [before, after] = [rowsIn("before"), rowsIn("after")];
  const where = (rows: Int32Array, side: Side, holds: boolean): TupleRef[] =>
    Array.from(
      rows.filter((row) => scene.holds({ relation, row }, side) === holds),
      (row) => ({ relation, row }),
    );
  return [...where(after, "before", false), ...where(before, "after", false), ...where(after, "before", true)];
}

async function listProofs(
  scene: Scene,
  tuple: TupleRef,
  reach: Reach,
  limit: number,
  call: Call,
): Promise<Explanation> {
  const side = sideOf(scene, tuple);
  // The proofs of a tuple that both states have can only differ in what the update did not touch.
  const showsUntouched = reach.showsUntouched || scene.holds(tuple, opposite(side));
  const against = showsUntouched ? 0 : scene.sides.bits[opposite(side)];
  const graph = await scene.sides.visit(side, () => scene.subject.provenance.allProofs([tuple], { against }));
  const prover = new Prover(scene, new Table(), { ...reach, showsUntouched }, { graph, against });
  const { watch } = scene.subject.engine;
  const roots: number[] = [];
  let hasMore = false;
  for (const tree of listProofTrees(graph, 0)) {
    hasMore = roots.length === limit;
    if (hasMore) break;
    roots.push(prover.request(tuple, side, 0, tree));
    watch.check();
    if (watch.isPauseDue) await watch.pause();
  }
  // The graph has only tuples that hold, so it lacks the proofs that pass through one that was subsumed later.
  if (roots.length === 0) roots.push(prover.request(tuple, side));
  await prover.finish(call);
  return prover.table.finish(roots, hasMore);
}

function requireCount(name: string, count: number): void {
  if (count >= 1 && (Number.isInteger(count) || count === Number.POSITIVE_INFINITY)) return;
  throw new InputError({ message: `the ${name} cannot be ${count}`, mend: "Give a whole number, from 1." });
}
