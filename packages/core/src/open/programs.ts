import { inspect } from "node:util";
import { readSource } from "@backout/datalog";
import { mixVersions, readVersion, type Version } from "@backout/datalog/internal";
import { InputError, type Program, type Programs } from "@backout/datalog/model";
import type { Side } from "@backout/protocol";
import type { ProblemOptions, ProgramOptions, Source } from "../options.js";

/** A program's text, whose includes are found under a folder that stands for `/`. */
export interface RootedSource {
  readonly text: string;
  readonly file: string;
  readonly root: string;
}

/** The programs of the two states. They are one object unless the update has a program of its own. */
export type Versions = Readonly<Record<Side, Version>>;

export function readPrograms(options: ProgramOptions, newProgram?: Source): Programs {
  return programsOf(readVersions(options, newProgram), options);
}

export function readVersions(options: ProgramOptions, newProgram?: Source): Versions {
  const { program, wordSize } = options;
  if (options.ord !== undefined && options.ord !== "plain" && options.ord !== "stable")
    throw new InputError({ message: `there is no numbering ${options.ord} for ord`, mend: "Use plain or stable." });
  if (wordSize !== undefined && wordSize !== 32 && wordSize !== 64)
    throw new InputError({ message: `there is no word size ${inspect(wordSize)}`, mend: "Use 32 or 64." });
  const before = versionOf(program, options, undefined, newProgram === undefined ? "program.dl" : "before.dl");
  return { before, after: newProgram === undefined ? before : versionOf(newProgram, options, before) };
}

export function versionOf(
  source: Source,
  options: ProgramOptions & Pick<ProblemOptions, "onFile">,
  earlier?: Version,
  unnamed = "after.dl",
): Version {
  const { includeDirs, macros, encoding, wordSize, onFile } = options;
  const settings = { includeDirs, macros, encoding, wordSize, onInclude: onFile };
  return readVersion(typeof source === "string" ? { path: source } : source, settings, unnamed, earlier);
}

/** The warnings are those of the program after. */
export function programsOf({ before, after }: Versions, { onWarning }: Pick<ProgramOptions, "onWarning">): Programs {
  const { warnings, ...programs } =
    before === after ? { program: after.program, warnings: after.report.warnings() } : mixVersions(before, after);
  for (const warning of warnings) onWarning?.(warning);
  return { ruleChanges: [], inputsOnlyBefore: [], inputsOnlyAfter: [], ...programs };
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
