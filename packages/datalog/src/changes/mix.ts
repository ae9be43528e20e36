import { type Compiled, compile, compileSource, type ParsedProgram } from "../compile.js";
import { known } from "../declarations/declare.js";
import { GUARD } from "../declarations/relations.js";
import { InputError } from "../errors.js";
import type { Position, Program, RelationId } from "../program.js";
import { Report } from "../report.js";
import { readSource, type SourceOptions } from "../source/read.js";
import { type RelationStatement, statementsOf } from "../syntax/tree.js";
import { diffClauses, type RuleChange } from "./diff-clauses.js";
import { mergeDeclarations } from "./merge-declarations.js";

export type ProgramSource = { readonly path: string } | { readonly text: string; readonly file?: string };

/** `warnings` are those of the new program. */
export interface MixedProgram extends ParsedProgram {
  /** The hidden relation `@rule`. The clause of `ruleChanges[i]` is in force while it holds the tuple `(i)`. */
  readonly guard: RelationId;
  /** The removals in the old program's order, then the insertions in the new one's. */
  readonly ruleChanges: RuleChange[];
  /** The relations that are `.input` in one program only. They have no facts on the other side. */
  readonly inputsOnlyBefore: RelationId[];
  readonly inputsOnlyAfter: RelationId[];
  /** Each of the two by itself. */
  readonly sides: { readonly before: Program; readonly after: Program };
}

/** One program that is the old one when the guard holds the removals, and the new one when it holds the insertions. */
export function mixPrograms(before: ProgramSource, after: ProgramSource, options: SourceOptions = {}): MixedProgram {
  const [oldReport, newReport] = [new Report(), new Report()];
  const old = compileSide(before, "before.dl", options, oldReport);
  const current = compileSide(after, "after.dl", options, newReport);
  const { clauses, ruleChanges } = diffClauses(
    statementsOf(old.statements, "clause"),
    statementsOf(current.statements, "clause"),
  );
  const report = new Report([oldReport, newReport]);
  try {
    const merged = mergeDeclarations(old, current, report);
    report.throwErrors();
    const position = ruleChanges.at(0)?.position ?? { file: fileOf(after, "after.dl"), line: 1, column: 1 };
    const { program, declarations } = compile([...merged, guardDeclaration(position), ...clauses], "mixed", report);
    const onlyIn = (side: Compiled, other: Compiled): RelationId[] =>
      [...declarations.relations].flatMap(([name, { id }]) =>
        isInput(name, side) && !isInput(name, other) ? [id] : [],
      );
    return {
      program,
      warnings: newReport.warnings(),
      guard: known(declarations.relations, GUARD).id,
      ruleChanges,
      inputsOnlyBefore: onlyIn(old, current),
      inputsOnlyAfter: onlyIn(current, old),
      sides: { before: old.program, after: current.program },
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      error.diagnostics.map((it) => ({ ...it, message: `the old and the new program cannot be mixed: ${it.message}` })),
    );
  }
}

function fileOf(source: ProgramSource, fallback: string): string {
  return "path" in source ? source.path : (source.file ?? fallback);
}

function compileSide(source: ProgramSource, fallback: string, options: SourceOptions, report: Report): Compiled {
  const text = "path" in source ? readSource(source.path, options.encoding) : source.text;
  return compileSource(text, fileOf(source, fallback), options, report);
}

function isInput(name: string, { declarations }: Compiled): boolean {
  return (declarations.relations.get(name)?.declaration.inputs.length ?? 0) > 0;
}

function guardDeclaration(position: Position): RelationStatement {
  const attributes = [{ name: { text: "change", position }, type: { text: "number", position } }];
  return { kind: "relation", name: { text: GUARD, position }, attributes, qualifiers: [], choices: [] };
}
