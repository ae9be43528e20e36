import { type Port, type Service, service } from "@backout/protocol";
import type { Oversight, Solver } from "../question.js";
import { solve } from "../solver/solve.js";

export const repairService: Service<Solver> = service("repair", ["solve"]);

/** The solver on this thread. A request's time counts from `start`, on the clock of `Date.now()`. */
export function solverPort(oversight: Oversight, start: number): Port {
  return repairService.serve({
    solve({ seconds, ...request }) {
      const left = seconds && Math.max(0, seconds - (Date.now() - start) / 1000);
      return solve({ ...request, seconds: left }, oversight);
    },
  });
}
