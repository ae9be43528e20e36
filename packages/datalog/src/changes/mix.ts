import { type Compiled, compile } from "../compile.js";
import { known } from "../declarations/declare.js";
import { GUARD } from "../declarations/relations.js";
import { InputError } from "../errors.js";
import type { Directive, Position, Program, RelationId } from "../program.js";
import { Report } from "../report.js";
import type { SourceOptions } from "../source/read.js";
import type { RelationStatement } from "../syntax/tree.js";
import { type ParsedProgram, type ProgramSource, readVersion, type Version } from "../version.js";
import { ChangeList, type RuleChange } from "./change-list.js";
import { findConflicts } from "./conflicts.js";
import { diffDeclarations } from "./diff-declarations.js";
import { withWrittenNames, writtenName } from "./former.js";
import { listChanges, type Sides } from "./list-changes.js";
import { mergeDeclarations } from "./merge-declarations.js";
import { splitConflicts } from "./split.js";

/** Changes that cannot stand apart: a program has all of them or none. */
export interface Tie {
  /** What ties them, as in "the declaration of edge". */
  readonly label: string;
  /** Indexes into `ruleChanges`. */
  readonly changes: readonly number[];
  /**
   * Those of `changes` that are no rewrite of a clause of the other side. Such a clause needs its side's declarations, and is
   * in force only with them. But they do not need it, so it can also be left out alone.
   */
  readonly followers: readonly number[];
  /** The inputs whose signature changes, as each side declares them. Their facts go and come with these changes. */
  readonly inputs: readonly RelationId[];
}

/** `warnings` are those of the new program. */
export interface MixedProgram extends ParsedProgram {
  /** The hidden relation `@rule`. The clause of `ruleChanges[i]` is in force while it holds the tuple `(i)`. */
  readonly guard: RelationId;
  /** The removals in the old program's order, then the insertions in the new one's. Declarations lead each. */
  readonly ruleChanges: RuleChange[];
  readonly ties: Tie[];
  /** The relations that are `.input` in one program only. They have no facts on the other side. */
  readonly inputsOnlyBefore: RelationId[];
  readonly inputsOnlyAfter: RelationId[];
  /** The old `.input` directives of the relations whose new ones differ. */
  readonly formerInputs: ReadonlyMap<RelationId, readonly Directive[]>;
  /** Each of the two by itself. */
  readonly sides: { readonly before: Program; readonly after: Program };
}

/** One program that is the old one when the guard holds the removals, and the new one when it holds the insertions. */
export function mixPrograms(before: ProgramSource, after: ProgramSource, options: SourceOptions = {}): MixedProgram {
  return mixVersions(readVersion(before, options, "before.dl"), readVersion(after, options, "after.dl"));
}

export function mixVersions(before: Version, after: Version): MixedProgram {
  // Two versions may share a clause, and here a clause is of one side.
  const sides = { before, after: { ...after, statements: after.statements.map((it) => ({ ...it })) } };
  const start = { file: after.file, line: 1, column: 1 };
  let failure: InputError | undefined;
  // What one program does with an inline relation may be barred by the other's rules for it. The second try keeps them apart.
  for (const separatesInline of [false, true]) {
    try {
      return {
        ...mix(sides, separatesInline, start, new Report([before.report, after.report])),
        warnings: after.report.warnings(),
      };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      failure = error;
    }
  }
  throw new InputError(
    (failure?.diagnostics ?? []).map((it) => ({
      ...it,
      message: `the old and the new program cannot be mixed: ${it.message}`,
    })),
  );
}

function mix(sides: Sides, separatesInline: boolean, start: Position, report: Report): Omit<MixedProgram, "warnings"> {
  const { before, after } = sides;
  const list = new ChangeList();
  const diff = diffDeclarations(before, after, separatesInline);
  const declared = mergeDeclarations(before, after, diff, separatesInline);
  const { clauses, causesOf } = listChanges(sides, diff, list);
  const requalified = new Map([...diff.requalified].map((name) => [name, causesOf("relation", name)]));
  const conflicts = findConflicts(declared, clauses, requalified, list);
  const statements = splitConflicts(declared, clauses, conflicts, { sides, requalified: diff.requalified }, list);
  const guard = guardDeclaration(list.changes.at(0)?.position ?? start);
  const wordSize = before.program.wraps ? 32 : before.program.wordSize;
  const { program, declarations } = compile([...statements, guard], "mixed", report, wordSize);

  const relations = [...program.relations];
  const [inputsOnlyBefore, inputsOnlyAfter]: RelationId[][] = [[], []];
  const formerInputs = new Map<RelationId, readonly Directive[]>();
  const ties = list.ties().map((tie) => ({ ...tie, inputs: [] as RelationId[] }));
  for (const [name, { id }] of declarations.relations) {
    const written = writtenName(name);
    const isReshaped = diff.former.relation.has(written);
    const old = isReshaped && name === written ? [] : inputsOf(written, before);
    const current = name === written ? inputsOf(name, after) : [];
    if (old.length + current.length === 0) continue;
    if (old.length === 0 || current.length === 0) (old.length > 0 ? inputsOnlyBefore : inputsOnlyAfter).push(id);
    else if (optionsOf(old) !== optionsOf(current)) formerInputs.set(id, old);
    const facts = declarations.relations.get(`${name}@facts`);
    if (facts) relations[id] = { ...relations[id], inputs: current.length > 0 ? current : old, factsIn: facts.id };
    const [cause] = isReshaped ? causesOf("relation", written) : [];
    ties.find(({ changes }) => changes.includes(cause))?.inputs.push(id);
  }
  return {
    program: withWrittenNames({ ...program, relations }),
    guard: known(declarations.relations, GUARD).id,
    ruleChanges: list.changes,
    ties,
    inputsOnlyBefore,
    inputsOnlyAfter,
    formerInputs,
    sides: { before: before.program, after: after.program },
  };
}

function inputsOf(name: string, { declarations }: Compiled): readonly Directive[] {
  return declarations.relations.get(name)?.declaration.inputs ?? [];
}

function optionsOf(directives: readonly Directive[]): string {
  const each = directives.map(({ options }) => JSON.stringify(Object.entries({ IO: "file", ...options }).sort()));
  return each.sort().join();
}

function guardDeclaration(position: Position): RelationStatement {
  const attributes = [{ name: { text: "change", position }, type: { text: "number", position } }];
  return { kind: "relation", name: { text: GUARD, position }, attributes, qualifiers: [], choices: [] };
}
