import { someSubterm, type VariableId } from "@backout/datalog/model";
import type { Source } from "../compile/source.js";
import { emitBind, emitUnpack } from "../compile/steps.js";
import { testSource } from "../compile/terms.js";
import type { Step } from "../plan/plan.js";
import { variablesOf, variablesOfTerms } from "../plan/query.js";
import { makesValue } from "../plan/rules.js";

export type PieceStep = Step & { kind: "bind" | "test" | "unpack" };

/** Whether the step gives at most one binding for one, and leaves no trace that would tell the order in which it is run. */
export function fitsPiece(step: Step): step is PieceStep {
  if (step.kind === "bind") return !someSubterm(step.term, makesValue);
  if (step.kind === "test") return ![step.test.left, step.test.right].some((term) => someSubterm(term, makesValue));
  return step.kind === "unpack";
}

export function variablesOfPiece(step: PieceStep): VariableId[] {
  if (step.kind !== "bind") return variablesOf(step.kind === "test" ? step.test : step.pattern);
  return [step.variable, ...variablesOfTerms(step.numbering ? [step.term, step.numbering] : [step.term])];
}

/**
 * The body of a `Piece`, which gives the number of bindings that pass. Its `places` are those of `reads`, then where to list the
 * bindings that pass, and then those of `writes`.
 */
export function generatePiece(
  source: Source,
  steps: readonly PieceStep[],
  reads: readonly VariableId[],
  writes: readonly VariableId[],
): string {
  const place = (at: number): string => source.local(`place${at}`, `places[${at}]`);
  source.local("kept", "0", "let");
  source.openLoop("for (let at = 0; at < count; at++)");
  for (const [at, id] of reads.entries()) {
    const first = source.local(`first${at}`, `${place(at)} ^ (${place(at)} >> 31)`);
    source.bind(id, `cells[${first} + (at & ~(${place(at)} >> 31))]`);
  }
  for (const step of steps) {
    if (step.kind === "bind") emitBind(source, step);
    else if (step.kind === "unpack") emitUnpack(source, step.pattern);
    else source.require(testSource(source, step.test));
  }
  for (const [at, id] of writes.entries())
    source.line(`cells[${place(reads.length + 1 + at)} + kept] = ${source.valueOf(id)};`);
  source.line(`cells[${place(reads.length)} + kept++] = at;`);
  return `${source.finish("", undefined).source}\nreturn kept;`;
}
