import { instantiateComponents } from "./components/instantiate.js";
import { type Declarations, declare } from "./declarations/declare.js";
import { inlineRelations, type Substituted } from "./inlining/inline.js";
import { lowerClasses } from "./lowering/classes.js";
import { lowerEquivalences } from "./lowering/equivalences.js";
import { finishRule } from "./lowering/finish.js";
import { separateFacts } from "./lowering/inputs.js";
import { lowerClauses } from "./lowering/lower-clauses.js";
import type { Program, WordSize } from "./program.js";
import type { Report } from "./report.js";
import { checkCounters, checkPlans } from "./strata/check-recursion.js";
import { findDependencies } from "./strata/dependencies.js";
import { buildStrata, checkStratified } from "./strata/stratify.js";
import { type FlatStatement, type Statement, statementsOf } from "./syntax/tree.js";

/** A program with the stages that it came through. */
export interface Compiled {
  readonly statements: readonly FlatStatement[];
  readonly declarations: Declarations;
  readonly program: Program;
  readonly substituted: Substituted;
}

export function compileWritten(
  written: readonly Statement[],
  report: Report,
  wordSize: WordSize | undefined,
): Compiled {
  const compiled = compile(instantiateComponents(written, report), "written", report, wordSize);
  const isInline = ({ name }: { name: string }): boolean => compiled.declarations.relations.get(name)?.inline ?? false;
  const isKept = (it: FlatStatement): boolean =>
    it.kind === "clause" ? it.heads.some(isInline) : it.kind !== "directive";
  vocabularies.set(compiled.program, compiled.statements.filter(isKept));
  return compiled;
}

/** They are kept beside the programs, which are plain data that go to other threads. */
const vocabularies = new WeakMap<Program, readonly FlatStatement[]>();

/** What the names in a query on a parsed program can mean: its declarations, and the clauses of its inline relations. */
export function vocabularyOf(program: Program): readonly FlatStatement[] {
  const vocabulary = vocabularies.get(program);
  if (vocabulary === undefined) throw new TypeError("this program was not parsed, but made from another");
  return vocabulary;
}

/** The clauses of a `mixed` program have passed the checks of subtypes and plans, each in the program that it is from. */
export function compile(
  statements: readonly FlatStatement[],
  origin: "written" | "mixed",
  report: Report,
  wordSize: WordSize | undefined,
): Compiled {
  const declarations = declare(statements, origin === "mixed", report);
  // With a broken declaration, most errors in clauses would be its echoes.
  report.throwErrors();
  const written = lowerClauses(statementsOf(statements, "clause"), declarations, wordSize ?? 32, report);
  const dependencies = findDependencies(written);
  checkStratified(written, dependencies, report);
  checkCounters(written, dependencies, report);
  // A clause that was left out may be the one that makes a planned rule recursive.
  report.throwErrors();

  const relations = [...declarations.relations.values()];
  const inline = relations.filter((relation) => relation.inline).map(({ id }) => id);
  if (origin === "written") checkPlans(written, new Set(inline), dependencies, report);
  const equivalences = relations.filter(({ eqrel }) => eqrel).map(({ id }) => id);
  const { substituted, ...inlined } = inlineRelations(written, inline, report);
  report.throwErrors();

  const draft = lowerEquivalences(separateFacts(inlined, equivalences), equivalences);
  const rules = draft.rules.filter(({ clause }) => !clause?.subsumptive).map(finishRule);
  const program: Program = {
    types: declarations.types.values,
    relations: draft.relations,
    rules,
    subsumptions: draft.rules.filter(({ clause }) => clause?.subsumptive).map(finishRule),
    strata: buildStrata(rules, findDependencies(draft)),
    functors: [...declarations.functors.values()].map(({ declaration }) => declaration),
    pragmas: statementsOf(statements, "pragma").map(({ key, value, position }) => ({ key, value, position })),
    ...(wordSize === 64 && { wordSize }),
    ...(wordSize === 32 && { wraps: true }),
  };
  return { statements, declarations, program: lowerClasses(program, equivalences), substituted };
}
