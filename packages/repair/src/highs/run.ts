import { loadError } from "@backout/pool";
import type { Highs, RowData } from "highs";

/** A minimisation over columns between 0 and 1, as plain data. */
export interface Model {
  readonly costs: Float64Array;
  readonly isInteger: Int32Array;
  readonly rows: Omit<RowData, "count">;
  /** The values of the first columns in some solution. */
  readonly start?: Float64Array;
  readonly mostNodes?: number;
}

export interface Solution {
  /** The columns that are 1 in the best solution. Undefined if the time ran out before there was one. */
  readonly ones: number[] | undefined;
  /** As HiGHS has it, within its tolerances. */
  readonly bound: number;
  /** The time ran out. */
  readonly isLate: boolean;
  /** It has searched `mostNodes` nodes. */
  readonly isStopped: boolean;
  readonly iterations: number;
}

export type Result = Solution | "infeasible" | "interrupted";

const OPTIONS = {
  output_flag: false,
  mip_rel_gap: 0,
  mip_abs_gap: 0,
  // A tighter one gives false optima. See `solve.ts`.
  mip_feasibility_tolerance: 1e-7,
  // These look for good solutions in sub-problems, which takes most of the time on models as small as ours.
  mip_heuristic_run_feasibility_jump: false,
  mip_heuristic_run_rins: false,
  mip_heuristic_run_rens: false,
  mip_heuristic_run_root_reduced_cost: false,
  mip_allow_restart: false,
} as const;

let loading: Promise<Highs> | undefined;

/** Compiling the WASM takes longer than most questions, so it waits for the first that needs it. */
export function loadHighs(): Promise<Highs> {
  // The package's types describe its CommonJS build, where the loader is one `default` further down.
  loading ??= import("highs")
    .then((module) => (module.default as unknown as typeof module.default.default)())
    .catch((cause: unknown) => Promise.reject(loadError("the WebAssembly of HiGHS", cause)));
  return loading;
}

/** One call of HiGHS, which blocks the thread. It asks `isUnwanted` between the steps of its search. */
export function runHighs(
  highs: Highs,
  { costs, isInteger, rows, start, mostNodes }: Model,
  milliseconds: number,
  isUnwanted: () => boolean,
): Result {
  const { modelStatus: status, solutionStatus, callbackType } = highs.constants;
  const model = highs.createModel();
  try {
    const all = { kind: "range", from: 0, to: costs.length - 1 } as const;
    model.options.set(OPTIONS);
    model.addVars(new Float64Array(costs.length), new Float64Array(costs.length).fill(1));
    model.changeColsCost(all, costs);
    model.changeColsIntegrality(all, isInteger);
    model.addRows(rows);
    if (start?.length) model.setSolution({ indices: Int32Array.from(start.keys()), values: start });
    if (mostNodes !== undefined && mostNodes < 2 ** 31) model.options.set("mip_max_nodes", mostNodes);
    if (Number.isFinite(milliseconds)) model.options.set("time_limit", Math.max(milliseconds, 1) / 1000);
    const { modelStatus } = model.run({
      [callbackType.mipInterrupt](event) {
        if (isUnwanted()) event.interrupt();
      },
    });
    if (modelStatus === status.infeasible) return "infeasible";
    if (modelStatus === status.interrupted) return "interrupted";
    const isStopped = modelStatus === status.solutionLimit;
    if (modelStatus !== status.optimal && modelStatus !== status.timeLimit && !isStopped) {
      throw new Error(`internal error: HiGHS ended with status ${modelStatus}`);
    }
    const hasSolution = Number(model.info.get("primal_solution_status")) === solutionStatus.feasible;
    const values = hasSolution ? model.getSolution().colValue : undefined;
    return {
      ones: values && [...costs.keys()].filter((column) => values[column] > 0.5),
      bound: Number(model.info.get("mip_dual_bound")),
      isLate: modelStatus === status.timeLimit,
      isStopped,
      iterations: Math.max(0, Number(model.info.get("simplex_iteration_count"))),
    };
  } finally {
    model.dispose();
  }
}
