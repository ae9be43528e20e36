import { InputError } from "@backout/datalog/model";
import type { TuplePattern } from "@backout/facts";
import type { Pool } from "@backout/pool";
import { type DerivationGraph, opposite, type Side, type TupleRef } from "@backout/protocol";
import { rowsMatching } from "@backout/store";
import type { Explanation, ProofOptions } from "./explanation.js";
import { type OnSteps, Prover, type Reach } from "./prover.js";
import type { Scene } from "./scene.js";
import { Table } from "./table.js";

const DEFAULT_LIMIT = 10;
const MOST_LISTED = 20;

/** Throws for options that no explanation can keep to. */
export function checkProofOptions({ depth = 1, limit = 1, budget = 1 }: ProofOptions): void {
  requireCount("depth", depth);
  requireCount("limit", limit);
  requireCount("budget", budget);
}

/** Why the tuples of a pattern hold or vanished. `text` is what the user called it. */
export async function explainTuple(
  scene: Scene,
  pattern: TuplePattern,
  text: string,
  options: ProofOptions,
  pool: Pool,
  onSteps: OnSteps,
): Promise<Explanation> {
  const { subject } = scene;
  const { engine } = subject;
  const { full = false, all = false, depth = Number.POSITIVE_INFINITY, limit = DEFAULT_LIMIT } = options;
  const tuples = changedFirst(scene, pattern.relation, (side) =>
    rowsMatching(engine.store, pattern, scene.sides.bits[side]),
  );
  const reach: Reach = {
    depth,
    // With no update there is nothing to single out, so a proof is given whole.
    showsUntouched: full || subject.changes.length === 0,
    mostListed: full ? Number.POSITIVE_INFINITY : MOST_LISTED,
  };
  if (all) requireOne(tuples, text, "listed");
  if (all && tuples.length === 1) {
    const [tuple] = tuples;
    const { graph, against } = await graphOfProofs(scene, tuple, reach.showsUntouched);
    const { listProofs } = await import("./listing/list-proofs.js");
    return listProofs({
      scene,
      tuple,
      side: sideOf(scene, tuple),
      proofs: { graph: withoutWaysToAnchors(scene, graph), against },
      reach: { ...reach, showsUntouched: against === 0 },
      options: { ...options, limit },
      pool,
      onSteps,
    });
  }
  const prover = new Prover(scene, new Table(), reach);
  const roots = tuples.slice(0, limit).map((tuple) => prover.request(tuple, sideOf(scene, tuple)));
  await prover.finish(onSteps);
  return prover.table.finish(roots, tuples.length > limit);
}

/** Proves into `table` those of the faults that one side has and the other has not, and gives their roots. */
export async function proveFaults(
  scene: Scene,
  table: Table,
  faults: readonly TuplePattern[],
  onSteps: OnSteps,
): Promise<number[]> {
  const { store } = scene.subject.engine;
  const prover = new Prover(scene, table, {
    depth: Number.POSITIVE_INFINITY,
    showsUntouched: false,
    skipsEdits: true,
    mostListed: MOST_LISTED,
  });
  const roots = faults.flatMap((pattern) => {
    const [tuple] = changedFirst(scene, pattern.relation, (side) =>
      rowsMatching(store, pattern, scene.sides.bits[side]),
    );
    const isChanged = tuple !== undefined && scene.holds(tuple, "before") !== scene.holds(tuple, "after");
    return isChanged ? [prover.request(tuple, sideOf(scene, tuple))] : [];
  });
  await prover.finish(onSteps);
  return roots;
}

function sideOf(scene: Scene, tuple: TupleRef): Side {
  return scene.holds(tuple, "after") ? "after" : "before";
}

/** The tuples of either side: those that were inserted, those that were removed, and the rest. */
function changedFirst(scene: Scene, relation: number, rowsIn: (side: Side) => Int32Array): TupleRef[] {
  const [before, after] = [rowsIn("before"), rowsIn("after")];
  const where = (rows: Int32Array, side: Side, holds: boolean): TupleRef[] =>
    Array.from(
      rows.filter((row) => scene.holds({ relation, row }, side) === holds),
      (row) => ({ relation, row }),
    );
  return [...where(after, "before", false), ...where(before, "after", false), ...where(after, "before", true)];
}

/** The graph whose trees at node 0 `all` would list. Undefined if no tuple of the pattern holds on either side. */
export async function graphToCount(
  scene: Scene,
  pattern: TuplePattern,
  text: string,
  full: boolean,
): Promise<DerivationGraph | undefined> {
  const { engine, changes } = scene.subject;
  const tuples = changedFirst(scene, pattern.relation, (side) =>
    rowsMatching(engine.store, pattern, scene.sides.bits[side]),
  );
  requireOne(tuples, text, "counted");
  if (tuples.length === 0) return undefined;
  return withoutWaysToAnchors(scene, (await graphOfProofs(scene, tuples[0], full || changes.length === 0)).graph);
}

/** Tuples that hold in the state `against` are leaves. */
async function graphOfProofs(
  scene: Scene,
  tuple: TupleRef,
  showsUntouched: boolean,
): Promise<{ graph: DerivationGraph; against: number }> {
  const side = sideOf(scene, tuple);
  // The proofs of a tuple that both states have can only differ in what the update did not touch.
  const against = showsUntouched || scene.holds(tuple, opposite(side)) ? 0 : scene.sides.bits[opposite(side)];
  return {
    graph: await scene.sides.visit(side, () => scene.subject.provenance.allProofs([tuple], { against })),
    against,
  };
}

function requireOne(tuples: readonly TupleRef[], text: string, verb: string): void {
  if (tuples.length <= 1) return;
  throw new InputError({
    message: `${tuples.length} tuples match ${text}, and proofs are ${verb} for one`,
    mend: "Write a value in place of each _.",
  });
}

/** A pair of an `eqrel` shows one chain of links, so the ways by which its values reach an anchor make no other proofs. */
function withoutWaysToAnchors({ subject }: Scene, graph: DerivationGraph): DerivationGraph {
  const { relations } = subject.engine.program;
  const leaves = Array.from(graph.nodeRelation).flatMap((id, node) =>
    relations[id]?.links === undefined ? [] : [{ node, change: -1, op: "insert" } as const],
  );
  return { ...graph, inputs: [...graph.inputs, ...leaves] };
}

function requireCount(name: string, count: number): void {
  if (count >= 1 && (Number.isInteger(count) || count === Number.POSITIVE_INFINITY)) return;
  throw new InputError({ message: `the ${name} cannot be ${count}`, mend: "Give a whole number, from 1." });
}
