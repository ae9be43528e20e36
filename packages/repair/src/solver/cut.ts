import type { Literal } from "../circuit/circuit.js";

/** One of these literals of variables holds in every answer. */
export interface Cut {
  readonly literals: Int32Array;
  /** The goal that fails otherwise. A cut that only bars an earlier answer has none. */
  readonly goal?: Literal;
}

/** Per variable, from 1, whether it is flipped. */
export type Flips = Uint8Array;

export function holds(literal: Literal, flips: Flips): boolean {
  return flips[literal >> 1] !== (literal & 1);
}

export function meets(literals: Int32Array, flips: Flips): boolean {
  for (let i = 0; i < literals.length; i++) if (holds(literals[i], flips)) return true;
  return false;
}

export function flippedVariables(flips: Flips): number[] {
  const variables: number[] = [];
  for (let variable = 1; variable < flips.length; variable++) if (flips[variable]) variables.push(variable);
  return variables;
}

export function costOfFlips(flips: Flips, costs: Float64Array): number {
  let cost = 0;
  for (let variable = 0; variable < flips.length; variable++) if (flips[variable]) cost += costs[variable];
  return cost;
}
