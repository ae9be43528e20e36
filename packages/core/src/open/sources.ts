import { mixPrograms, type ProgramSource, parseProgram, type RuleChange, readProgram } from "@backout/datalog";
import { InputError, type Literal, type Program, type RelationId } from "@backout/datalog/model";
import { readTextFile } from "@backout/facts";
import type { Store } from "@backout/store";
import type { ProgramOptions, Source } from "../options.js";
import type { Side } from "../side.js";

/** A program, or two in one whose changed rules are guarded by facts. */
export interface Programs {
  readonly program: Program;
  readonly guard?: RelationId;
  readonly ruleChanges: readonly RuleChange[];
  readonly inputsOnlyBefore: readonly RelationId[];
  readonly inputsOnlyAfter: readonly RelationId[];
  readonly sides?: Readonly<Record<Side, Program>>;
}

/** The index of the rule change that a literal is the guard of, if it is one. */
export function guardOf({ guard }: Programs, literal: Literal): number | undefined {
  const isGuard = literal.kind === "atom" && literal.relation === guard;
  return isGuard && literal.terms[0].kind === "constant" ? literal.terms[0].bits : undefined;
}

export function readPrograms(options: ProgramOptions, newProgram?: Source): Programs {
  const { program: source, includeDirs, macros, encoding, onWarning } = options;
  if (options.ord !== undefined && options.ord !== "plain" && options.ord !== "stable")
    throw new InputError({ message: `there is no numbering ${options.ord} for ord`, mend: "Use plain or stable." });
  const shared = { includeDirs, macros, encoding };
  const { warnings, ...programs } =
    newProgram !== undefined
      ? mixPrograms(asProgramSource(source), asProgramSource(newProgram), shared)
      : typeof source === "string"
        ? readProgram(source, shared)
        : parseProgram(source.text, { ...shared, file: source.file });
  for (const warning of warnings) onWarning?.(warning);
  return { ruleChanges: [], inputsOnlyBefore: [], inputsOnlyAfter: [], ...programs };
}

function asProgramSource(source: Source): ProgramSource {
  return typeof source === "string" ? { path: source } : source;
}

/** The store notes a file as an input, so that no output replaces it. `name` is for a text that has none. */
export function textOf(
  source: Source,
  store: Store,
  encoding: string | undefined,
  name: string,
): { text: string; file: string } {
  if (typeof source === "string") return { text: readTextFile(store, source, encoding), file: source };
  return { text: source.text, file: source.file ?? `<${name}>` };
}

/** The last value of a pragma, as a default for the option of the same name. */
export function pragma(program: Program, key: string): string | undefined {
  return program.pragmas.findLast((other) => other.key === key)?.value;
}
