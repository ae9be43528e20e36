import { inspect } from "node:util";
import { mixPrograms, type ProgramSource, parseProgram, readProgram, readSource } from "@backout/datalog";
import { InputError, type Program, type Programs } from "@backout/datalog/model";
import type { ProgramOptions, Source } from "../options.js";

/** A program's text, whose includes are found under a folder that stands for `/`. */
export interface RootedSource {
  readonly text: string;
  readonly file: string;
  readonly root: string;
}

export function readPrograms(options: ProgramOptions, newProgram?: Source): Programs {
  const { program: source, includeDirs, macros, encoding, wordSize, onWarning } = options;
  if (options.ord !== undefined && options.ord !== "plain" && options.ord !== "stable")
    throw new InputError({ message: `there is no numbering ${options.ord} for ord`, mend: "Use plain or stable." });
  if (wordSize !== undefined && wordSize !== 32 && wordSize !== 64)
    throw new InputError({ message: `there is no word size ${inspect(wordSize)}`, mend: "Use 32 or 64." });
  const shared = { includeDirs, macros, encoding, wordSize };
  const { warnings, ...programs } =
    newProgram !== undefined
      ? mixPrograms(asProgramSource(source), asProgramSource(newProgram), shared)
      : typeof source === "string"
        ? readProgram(source, shared)
        : parseProgram(source.text, { ...shared, file: source.file, root: (source as Partial<RootedSource>).root });
  for (const warning of warnings) onWarning?.(warning);
  return { ruleChanges: [], inputsOnlyBefore: [], inputsOnlyAfter: [], ...programs };
}

function asProgramSource(source: Source): ProgramSource {
  return typeof source === "string" ? { path: source } : source;
}

/** The program is read once, since a snapshot needs its text again, which a pipe would no longer have. */
export function withProgramText<Options extends ProgramOptions>(options: Options): Options {
  const { program, encoding } = options;
  if (typeof program !== "string") return options;
  return { ...options, program: { text: readSource(program, encoding), file: program } };
}

/** The last value of a pragma, as a default for the option of the same name. */
export function pragma(program: Program, key: string): string | undefined {
  return program.pragmas.findLast((other) => other.key === key)?.value;
}
