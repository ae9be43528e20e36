import type { RuleCost } from "@backout/core";
import { printable } from "../terminal.js";
import { tell } from "./messages.js";
import { counted, figure } from "./wording.js";

const SHOWN = 20;
const RULE_WIDTH = 100;

/** By the place of the rule, over all calls of the command. It is printed once: as a key of the JSON, or else as text. */
let gathered: Map<string, RuleCost> | undefined;

export function gatherProfile(costs: readonly RuleCost[]): void {
  gathered ??= new Map();
  for (const cost of costs) {
    const { file, line, column } = cost.position;
    const place = `${file}:${line}:${column}`;
    const known = gathered.get(place);
    if (known === undefined) gathered.set(place, { ...cost });
    else for (const key of ["seconds", "visited", "derived"] as const) known[key] += cost[key];
  }
}

function take(): RuleCost[] | undefined {
  const costs = gathered && [...gathered.values()].sort((a, b) => b.seconds - a.seconds);
  gathered = undefined;
  return costs;
}

export function profileJson(): object[] | undefined {
  return take()?.map(({ position: { file, line }, relation, text, seconds, visited, derived }) => ({
    file,
    line,
    relation,
    rule: text,
    seconds: Number(seconds.toFixed(6)),
    visited,
    derived,
  }));
}

export function tellProfile(): void {
  const costs = take();
  if (costs === undefined) return;
  const total = costs.reduce((sum, { seconds }) => sum + seconds, 0);
  const cut = costs.length > SHOWN ? `; these are the ${SHOWN} dearest, and --json gives all` : "";
  tell(`Profile: ${counted(costs.length, "rule")} ran for ${total.toFixed(3)} s${cut}.`);
  if (costs.length === 0) return;
  const shown = costs.slice(0, SHOWN);
  const rows = [
    ["seconds", "visited", "derived"],
    ...shown.map(({ seconds, visited, derived }) => [seconds.toFixed(3), figure(visited), figure(derived)]),
  ];
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const names = ["rule", ...shown.map(ruleName)];
  for (const [at, row] of rows.entries())
    tell(`${row.map((cell, column) => cell.padStart(widths[column] + 2)).join("")}  ${names[at]}`);
}

function ruleName({ position: { file, line }, text, relation }: RuleCost): string {
  const rule = text === "" ? `.decl ${relation}` : text.replace(/\s+/g, " ");
  return printable(`${file}:${line}  ${rule.length > RULE_WIDTH ? `${rule.slice(0, RULE_WIDTH - 1)}…` : rule}`);
}
