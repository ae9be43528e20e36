/** Why a tuple holds in neither state. An entry of its own, since no other question needs it. It may change in any release. */
import type { TuplePattern } from "@backout/facts";
import type { Explanation, ProofOptions } from "../explanation.js";
import { type OnSteps, Prover } from "../prover.js";
import type { Scene } from "../scene.js";
import { Table } from "../table.js";
import { Drawing } from "./drawing.js";
import { type Remedy, Search } from "./search.js";
import { select } from "./selection.js";
import type { World } from "./world.js";

export type { TrialOptions, World } from "./world.js";

const DEFAULT_BUDGET = 100_000;
const DEFAULT_REMEDIES = 5;
const MOST_LISTED = 20;

export interface Absence {
  readonly explanation: Explanation;
  readonly remedies: readonly Omit<Remedy, "ways">[];
  readonly ranOut: boolean;
}

/** The state after the update must be the current one. */
export async function explainAbsence(
  scene: Scene,
  world: World,
  pattern: TuplePattern,
  options: ProofOptions,
  onSteps: OnSteps,
): Promise<Absence> {
  const { full = false, depth = Number.POSITIVE_INFINITY, limit = DEFAULT_REMEDIES, budget = DEFAULT_BUDGET } = options;
  const search = new Search(scene, world, pattern, budget);
  await search.run(limit);
  const { graph, remedies } = search;
  const shown = select(graph, new Set(remedies.flatMap(({ ways }) => [...ways])), full, depth);
  const mostListed = full ? Number.POSITIVE_INFINITY : MOST_LISTED;
  const prover = new Prover(scene, new Table(), { depth, showsUntouched: full, mostListed });
  const root = new Drawing(prover, graph, shown, Number.isFinite(depth) ? "depth" : "far").draw();
  await prover.finish(onSteps);
  return { explanation: prover.table.finish([root], false), remedies, ranOut: search.budget.hasRunOut };
}
