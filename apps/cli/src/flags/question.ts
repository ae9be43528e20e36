import type { AskOptions, Intent } from "@backout/core";
import { readIfPiped } from "@backout/facts/files";
import { type Command, Option } from "commander";
import { spelledOption } from "./spelled.js";
import { count, repeated, single } from "./values.js";

export interface QuestionFlags {
  readonly faults?: string;
  readonly expect?: string;
  readonly noNew?: readonly string[];
  readonly noLost?: readonly string[];
  readonly method?: AskOptions["method"];
  readonly keep?: readonly string[];
  readonly drop?: readonly string[];
  readonly alternatives?: number;
  readonly groupBy?: string;
  readonly groups?: string;
  readonly encoding?: string;
}

export function addQuestionFlags(command: Command): void {
  const relations = (flags: string, description: string): Option =>
    spelledOption(flags, `${description}; repeatable`).argParser(repeated);
  command
    .optionsGroup("The intended output:")
    .option(
      "--faults <FILE>",
      "lines `existing TUPLE` (unwanted) and `missing TUPLE` (wanted); - is standard input",
      single,
    )
    .option("--expect <DIR>", "expected output files: each relation that has one there must equal it", single)
    .addOption(relations("--no-new <RELATION>", "it may have nothing that it did not have before"))
    .addOption(relations("--no-lost <RELATION>", "it must keep all that it had before"))
    .optionsGroup("The search:")
    .addOption(
      new Option("--method <METHOD>", "only exact, the default, proves a minimum").choices(["exact", "paper", "ddmin"]),
    )
    .option("--keep <CHANGE>", "no answer has this change or group; repeatable", repeated)
    .option("--drop <CHANGE>", "every answer has this change or group; repeatable", repeated)
    .option("--alternatives <N>", "give the N best answers, none containing another", count)
    .option(
      "--group-by <REGEX>",
      "group changes by the first match in their values, or by java-method or java-class",
      single,
    )
    .option("--groups <FILE>", "lines `group LABEL [cost N]`, each followed by its changes", single)
    .optionsGroup("Options:");
}

export function intentOf({ faults, expect, noNew, noLost, encoding }: QuestionFlags): Intent {
  return { faults: readIfPiped("--faults", faults, encoding), expect, noNew, noLost };
}

export function askOptionsOf(flags: QuestionFlags): AskOptions {
  const { method, keep, drop, alternatives, groupBy, groups, encoding } = flags;
  return { method, keep, drop, alternatives, groupBy, groups: readIfPiped("--groups", groups, encoding) };
}
