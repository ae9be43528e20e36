import type { Atom } from "@backout/datalog/model";
import { BATCH } from "@backout/store";
import { type Output, PART, type Plan, type Step } from "../plan/plan.js";
import { variablesOfTerms } from "../plan/query.js";
import { emitEachMatch } from "./matches.js";
import type { Rows } from "./rows.js";
import type { Source } from "./source.js";
import { argumentSource } from "./steps.js";
import { emitTerm } from "./terms.js";

/** What the steps have found by the time that they reach the output. */
export interface Match {
  readonly driver?: Rows;
  readonly atoms: { readonly atom: Atom; readonly literal: number; readonly rows: Rows }[];
  /** The other premises: negations, aggregates, and the names of the parts' ids. */
  readonly conditions: (Step & { kind: "absent" | "aggregate" })[];
  readonly parts: string[];
  /** The greatest rank among the premises of the head's stratum, and the innermost loop that can change it. */
  rank: string;
  rankDepth: number;
}

/**
 * Writes what a kernel does with each match, and gives the statement that ends the kernel. For a grouped plan,
 * `openMembers` opens the loop over the group's rows.
 */
export function emitOutput(source: Source, plan: Plan, match: Match, openMembers?: () => void): string {
  const { output } = plan;
  if (output.kind === "tuples") return emitTuple(source, output, match, openMembers);
  if (output.kind === "height") emitHeight(source, plan, match);
  else if (output.kind === "values") push(source, emitTerm(source, output.value));
  else if (output.kind === "premises")
    emitPremises(source, match, output.value ? emitTerm(source, output.value) : "atDriver");
  else {
    const rowOf = (literal: number): string => match.atoms.find((atom) => atom.literal === literal)?.rows.row ?? "-1";
    push(
      source,
      plan.driver ? "atDriver" : "0",
      ...output.variables.map((id) => source.valueOf(id)),
      ...output.atoms.map(rowOf),
    );
  }
  if (plan.founded) source.line("continue loop1;");
  return "";
}

function emitTuple(
  source: Source,
  output: Output & { kind: "tuples" },
  match: Match,
  openMembers?: () => void,
): string {
  const { terms, ranked } = output;
  // Loops inside the last one that shapes the tuple could only derive it again.
  const depths = variablesOfTerms(terms).map((id) => (source.isBound(id) ? source.depthOf(id) : 1));
  const depth = Math.max(openMembers ? 1 : 0, ...depths, ranked ? match.rankDepth : 0);
  openMembers?.();
  const sink = source.fromFrame("sink");
  const batch = source.local("batch", "sink.batch", "let");
  const count = source.local("count", "0", "let");
  for (const [column, term] of terms.entries()) {
    source.line(`${batch}[${terms.length} * ${count} + ${column}] = ${argumentSource(source, term)};`);
  }
  if (ranked) source.line(`${source.local("heights", "sink.heights")}[${count}] = ${match.rank} + 1;`);
  source.line(`if (++${count} === ${BATCH}) { ${sink}.flush(${BATCH}); ${count} = 0; ${batch} = ${sink}.batch; }`);
  if (openMembers) source.closeLoop();
  if (depth < source.depth) source.line(depth === 0 ? "break loop1;" : `continue loop${depth};`);
  return `if (${count} > 0) ${sink}.flush(${count});`;
}

function emitHeight(source: Source, plan: Plan, match: Match): void {
  const heights = source.fromFrame("heights");
  source.line(`if (${match.rank} + 1 < ${heights}[atDriver]) ${heights}[atDriver] = ${match.rank} + 1;`);
  const isEnough = plan.own.length > 0 && match.rankDepth > 1 ? `${match.rank} < ${match.driver?.rank()}` : "true";
  source.line(`if (${isEnough}) continue loop1;`);
}

/** The id of a part that has a match with no premise in doubt. */
export const SETTLED = -1;

/** Gives the condition that the match has no premise in doubt. */
export function emitPremises(source: Source, match: Match, position: string): string {
  push(source, position, "0");
  const start = source.named("start", "out.length");
  for (const { atom, rows } of match.atoms) {
    source.line(`if (!(${rows.isIn("settled")})) { ${pushes(source.integer(2 * atom.relation), rows.row)} }`);
  }
  for (const part of match.parts) source.line(`if (${part} !== ${SETTLED}) { ${pushes(`${2 * PART}`, part)} }`);
  for (const step of match.conditions) {
    if (step.kind === "absent") {
      const negated = source.integer(2 * step.atom.relation + 1);
      emitEachMatch(source, step.atom, step.access, "doubtful", (row) => pushes(negated, row));
    } else {
      const { result, keys } = step.aggregate;
      push(source, `-1 - ${source.constant(step.aggregate)}`, ...[result, ...keys].map((id) => source.valueOf(id)));
    }
  }
  source.line(`out.items[${start} - 1] = out.length - ${start};`);
  return `out.length === ${start}`;
}

function push(source: Source, ...values: string[]): void {
  source.fromFrame("out");
  source.line(pushes(...values));
}

function pushes(...values: string[]): string {
  return values.map((value) => `out.push(${value});`).join(" ");
}
