import type { Clock } from "../clock.js";
import type { Checker } from "./checker.js";
import { type Cut, type Flips, meets } from "./cut.js";

/**
 * Mends a candidate greedily, cut by cut, and gives the answer that it reaches, if any. Its main yield is the cuts that
 * it adds on the way, which differ from each other because each candidate meets all earlier ones. A variable changes at
 * most once, so a dive ends. Dives with different `seed`s choose differently. It gives up once the clock
 * has counted the work `until`.
 */
export async function dive(
  checker: Checker,
  start: Flips,
  cuts: Cut[],
  costs: Float64Array,
  seed: number,
  clock: Clock,
  until: number,
): Promise<Flips | undefined> {
  const candidate = start.slice();
  const changed = new Uint8Array(start.length);
  while (clock.spent < until) {
    await clock.tick();
    clock.spend(start.length + 10 * cuts.length);
    const broken = cuts.filter(({ literals }) => !meets(literals, candidate));
    if (broken.length === 0) {
      const found = await checker.cutsAgainst(candidate, until);
      if (found.length === 0) return candidate;
      for (const cut of found) cuts.push(cut);
      continue;
    }
    const demand = countDemand(cuts, broken, start.length);
    for (const { literals } of broken) {
      if (meets(literals, candidate)) continue;
      let best = 0;
      let bestScore = 0;
      for (const literal of literals) {
        const variable = literal >> 1;
        const score = (demand[literal] / costs[variable]) * jitter(seed, variable);
        if (changed[variable] || (best !== 0 && score <= bestScore)) continue;
        best = variable;
        bestScore = score;
      }
      if (best === 0) return undefined;
      candidate[best] ^= 1;
      changed[best] = 1;
    }
  }
  return undefined;
}

/** Per literal, how many broken cuts it meets. The other cuts break ties: what was often asked for will be again. */
function countDemand(cuts: readonly Cut[], broken: readonly Cut[], variables: number): Float64Array {
  const demand = new Float64Array(2 * variables);
  for (const { literals } of broken) for (let i = 0; i < literals.length; i++) demand[literals[i]]++;
  const share = 1 / cuts.length;
  for (const { literals } of cuts) for (let i = 0; i < literals.length; i++) demand[literals[i]] += share;
  return demand;
}

/** A factor from 1 to 2 that depends only on its arguments, and is 1 for seed 0. */
function jitter(seed: number, variable: number): number {
  const mixed = Math.imul(Math.imul(seed, 0x9e3779b1), 2 * variable + 1);
  return 1 + (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 0) / 2 ** 32;
}
