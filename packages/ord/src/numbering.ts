import { type Diagnostic, type Programs, type RelationId, strataBehind } from "@backout/datalog/model";
import type { Engine, Revision } from "@backout/evaluator";
import type { Side } from "@backout/protocol";
import { type Dependence, OrdFlow } from "./flow.js";
import type { Mixes } from "./mixes.js";
import { type NumberedProgram, numberedProgram } from "./numbered-program.js";
import { FIRST_KEY, type Key, Numberer } from "./numberer.js";
import type { FunctorsFor } from "./plain-run.js";
import { rulesWithOrd } from "./terms.js";

/** What it takes to number the states of one update as plain runs would. */
export interface PlainNumbering {
  readonly numberer: Numberer;
  readonly mixes: Mixes;
  /** That of all the relations that the engine evaluates. */
  readonly dependence: Dependence;
  /** For the state after, that of the last update until this one is applied. */
  readonly keys: Readonly<Record<Side, Key>>;
}

/** The program to evaluate in place of the user's, if the states of a question may need numberings of their own. */
export function programToNumber(
  { program }: Programs,
  asked: readonly RelationId[] | undefined,
): NumberedProgram | undefined {
  const heads = new Set(rulesWithOrd(program).map(({ head }) => head.relation));
  if (heads.size === 0) return undefined;
  const strata = strataBehind(program, asked ?? program.relations.keys());
  const isNeeded = strata.some((index) => program.strata[index].relations.some((id) => heads.has(id)));
  return isNeeded ? numberedProgram(program) : undefined;
}

/**
 * Makes the state that the engine has evaluated the one that a plain run gives. It is that already, unless the store
 * has met symbols in another order: those of a new program, of the update, or of rules that no output needs. `applied` is left
 * with the revision that this takes, if any.
 */
export async function numberBefore(
  engine: Engine,
  numbered: NumberedProgram,
  programs: Programs,
  mixes: Mixes,
  functors: FunctorsFor,
  applied: Revision[] = [],
): Promise<PlainNumbering> {
  const flow = new OrdFlow(programs.program);
  const numberer = new Numberer(engine, numbered, flow, functors);
  const dependence = flow.behind([...programs.program.relations.keys()].filter((id) => engine.evaluates(id)));
  const before = await numberer.reach(mixes.end("before"), dependence, [FIRST_KEY], async (key) => {
    for (const revision of applied.splice(0)) engine.toggle(revision);
    if (key !== FIRST_KEY) applied.push(await engine.update(numberer.changesBetween(FIRST_KEY, key)));
  });
  return { numberer, mixes, dependence, keys: { before, after: before } };
}

/** Where a program computes with the numbers, one symbol more changes results that have nothing to do with it. */
export function shiftWarning({ numberer, keys }: PlainNumbering, shown: readonly RelationId[]): Diagnostic | undefined {
  if (keys.before === keys.after) return undefined;
  const dependence = numberer.flow.behind(shown);
  const count = dependence.computing ? numberer.shifted(dependence, keys.before, keys.after) : 0;
  if (count === 0) return undefined;
  return {
    position: dependence.computing?.position,
    message: `the update shifts what ord gives for ${count.toLocaleString("en-US")} of the values that it keeps, and this rule depends on more than their order`,
    mend: "A plain run on the new facts does the same. To keep each value's number across the update, add --ord stable.",
  };
}
