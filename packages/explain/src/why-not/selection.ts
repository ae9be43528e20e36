import type { Goal, Way } from "./goal.js";
import type { Graph } from "./graph.js";

/** What is shown of a goal. */
export interface Shown {
  readonly ways: readonly Way[];
  /** How many more of its misses a larger tree would have. */
  readonly omitted: number;
}

/** Beside the root's own rules and the ways to the remedies, a tree has about so many lines. */
const MOST_LINES = 120;
/** Of the misses in which the same literals fail. */
const MOST_ALIKE = 3;

/** Picks the goals of a graph that a person gets to read: the ways of `leading`, and then what is nearest to the root. */
export function select({ root }: Graph, leading: ReadonlySet<Way>, isFull: boolean, depth: number): Map<Goal, Shown> {
  const shown = new Map<Goal, Shown>();
  const depths = new Map([[root, 0]]);
  let room = isFull ? Number.POSITIVE_INFINITY : MOST_LINES;
  for (const [goal, own] of depths) {
    if (goal.ways === undefined || own >= depth) continue;
    const all = telling(goal.ways, leading, isFull);
    const lines = all.reduce((sum, { miss, needs }) => sum + (miss ? 1 + miss.premises.length : 0) + needs.length, 0);
    const fits = goal === root || lines <= room || lines === 0;
    const ways = fits ? all : all.filter((way) => leading.has(way));
    if (!fits && ways.length === 0) continue;
    if (goal !== root && fits) room -= lines;
    shown.set(goal, { ways, omitted: all.filter((way) => way.miss && !ways.includes(way)).length });
    // Only a rule is a level. An aggregate's members and a derivation's premises are within one.
    const isLevel = ({ aim }: Goal): boolean => aim.kind === "make" || aim.kind === "end";
    for (const way of ways)
      for (const need of way.needs) if (!depths.has(need.goal)) depths.set(need.goal, own + Number(isLevel(need.goal)));
  }
  return shown;
}

/** Of each rule, the misses that lack least. A shortcut is shown only for want of any other. */
function telling(ways: readonly Way[], leading: ReadonlySet<Way>, isFull: boolean): Way[] {
  const byRule = new Map<unknown, Way[]>();
  for (const way of ways) byRule.set(way.miss?.question.rule, [...(byRule.get(way.miss?.question.rule) ?? []), way]);
  return [...byRule].flatMap(([rule, own]) => {
    if (rule === undefined || isFull) return own;
    const direct = own.filter(({ miss }) => !miss?.isShortcut);
    const lacking = ({ miss }: Way): number => miss?.unmet.length ?? 0;
    const fewest = Math.min(...direct.map(lacking));
    const nearest = direct.filter((way, at) => {
      const alike = direct.slice(0, at).filter(({ miss }) => miss?.unmet === way.miss?.unmet);
      return (at === 0 || lacking(way) === fewest) && alike.length < (way.miss?.loose ? 1 : MOST_ALIKE);
    });
    const picked = own.filter((way) => leading.has(way) || nearest.includes(way));
    return picked.length > 0 ? picked : own.slice(0, 1);
  });
}
