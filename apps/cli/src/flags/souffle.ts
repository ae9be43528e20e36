import { InputError } from "@backout/core";
import { type Command, Option } from "commander";

const COMPILING = "backout compiles the rules in memory, and makes no C++. Leave it out.";
const TUNING = "backout plans the joins itself, and the results are the same. Leave it out.";
const REPORTING = "backout has no such report. Leave it out; --profile, with no file, tells what each rule costs.";
const PREPROCESSING = "backout runs mcpp or cpp only on source that needs it. Leave it out.";
const WARNINGS = "-w hides all warnings, and --all-warnings shows them all.";

const FOREIGN: Readonly<Record<string, string>> = {
  "-c, --compile": COMPILING,
  "-C, --compile-many": COMPILING,
  "-o, --dl-program [FILE]": `${COMPILING} The folder for the outputs is -D DIR.`,
  "-g, --generate [FILE]": COMPILING,
  "-G, --generate-many [DIR]": COMPILING,
  "-N, --generate-namespace [NS]": COMPILING,
  "-s, --swig [LANG]": COMPILING,
  "-a, --auto-schedule [FILE]": TUNING,
  "-z, --disable-transformers [LIST]": TUNING,
  "--inline-exclude [LIST]": TUNING,
  "--emit-statistics": TUNING,
  "-p [FILE]": REPORTING,
  "--profile-frequency": REPORTING,
  "--live-profile": REPORTING,
  "-r, --debug-report [FILE]": REPORTING,
  "--show [WHAT]": REPORTING,
  "-v, --verbose": "Leave it out. On a terminal, long work shows its progress.",
  "--parse-errors": "Leave it out. Errors in the program are told before any facts are read.",
  "--preprocessor [COMMAND]": PREPROCESSING,
  "--no-preprocessor": PREPROCESSING,
  "-t, --provenance [MODE]": "Use `backout explain PROGRAM.dl -F DIR 'TUPLE'`, or `backout shell`.",
  "-P, --pragma [OPTIONS]": "Write .pragma in the program, or give the flag that it stands for.",
  "--legacy": "Leave it out. Deprecated syntax is read with a warning.",
  "-W, --warn [NAME]": WARNINGS,
  "--wno [NAME]": WARNINGS,
};

/** Gives each of Soufflé's flags that the command has no use for a message of its own. */
export function refuseSouffleFlags(command: Command): void {
  for (const [flags, mend] of Object.entries(FOREIGN)) {
    const option = new Option(flags).hideHelp();
    if (command.options.some(({ short }) => short !== undefined && short === option.short)) continue;
    const names = [option.short, option.long].filter(Boolean).join(" or ");
    command.addOption(option).on(`option:${option.name()}`, () => {
      throw new InputError({ message: `Soufflé's flag ${names} means nothing to backout`, mend });
    });
  }
}
