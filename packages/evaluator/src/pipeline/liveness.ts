import { WIDTH } from "./cells.js";
import { type Layout, OWN_VECTORS, Register, type StageLayout, type Work } from "./layout.js";

/** Finds the registers that are live after each stage, and gives every stage its cells. */
export function withCells(
  works: readonly Work[],
  withins: readonly number[],
  registerCount: number,
): Pick<Layout, "stages" | "cellCount"> {
  const needs: Set<number>[] = [];
  const lives: number[][] = [];
  for (let at = works.length - 1; at >= 0; at--) {
    const work = works[at];
    const isLast = work.kind === "found" || work.kind === "tuples";
    const next = work.kind === "exists" ? work.after : isLast ? -1 : at + 1;
    lives[at] = next < 0 ? [] : [...needs[next]];
    const within = withins[at] < 0 ? undefined : (works[withins[at]] as Work & { kind: "exists" });
    needs[at] = new Set([...lives[at], ...readsOf(work), ...(within ? [within.anchor] : [])]);
    if (work.kind === "exists") for (const register of needs[at + 1]) needs[at].add(register);
    for (const register of writesOf(work)) needs[at].delete(register);
  }
  let cellCount = registerCount;
  const stages = works.map((work, at): StageLayout => {
    const start = cellCount;
    cellCount += (OWN_VECTORS + lives[at].length) * WIDTH;
    return { work, within: withins[at], live: lives[at], start };
  });
  return { stages, cellCount };
}

function readsOf(work: Work): readonly number[] {
  if (work.kind === "piece") return work.reads;
  if (work.kind === "tuples") return work.isRanked ? [...work.head, Register.rank] : work.head;
  if (!("tests" in work)) return [];
  const reads = [...secondsOf(work.tests), ...(work.countsRank ? [Register.rank] : [])];
  if (work.kind === "members") reads.push(Register.pick);
  if (work.kind === "lookup") reads.push(...work.key.filter((register) => register >= 0));
  return reads;
}

function writesOf(work: Work): readonly number[] {
  if (work.kind === "exists") return [work.anchor];
  return work.kind === "piece" ? work.writes : "binds" in work ? secondsOf(work.binds) : [];
}

function secondsOf(pairs: readonly number[]): number[] {
  return pairs.filter((_, at) => at % 2 === 1);
}
