import { formatPosition, LimitError } from "./errors.js";
import type { Position } from "./program.js";

/** Stages recurse only over what a nesting limit bounds, and copy only what an expansion limit bounds. */
const LIMITS = {
  nesting: { limit: "nesting", most: 1000, of: "levels of nested terms, parentheses or components" },
  aggregates: { limit: "nesting", most: 32, of: "levels of nested aggregates" },
  includeDepth: { limit: "nesting", most: 200, of: "levels of .include" },
  includes: { limit: "expansion", most: 10_000, of: "included files" },
  ruleSize: { limit: "expansion", most: 20_000, of: "literals and terms in one rule" },
  expansion: {
    limit: "expansion",
    most: 500_000,
    of: "literals added by expanding heads, disjunctions or inline relations",
  },
  instances: { limit: "expansion", most: 1_000_000, of: "statements made by instantiating components" },
} as const;

export type LimitName = keyof typeof LIMITS;

export function limitOf(name: LimitName): number {
  return LIMITS[name].most;
}

export function requireWithin(name: LimitName, amount: number, position: Position): void {
  const { limit, most, of } = LIMITS[name];
  if (amount <= most) return;
  throw new LimitError(limit, `${formatPosition(position)}: more than ${most.toLocaleString("en-US")} ${of}`);
}

/** Counts towards a limit over a whole program. */
export type Budget = (amount: number, position: Position) => void;

export function createBudget(name: LimitName): Budget {
  let spent = 0;
  return (amount, position) => {
    spent += amount;
    requireWithin(name, spent, position);
  };
}
