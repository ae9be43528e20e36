import { type Command, Option } from "commander";
import { count, limit } from "../flags/values.js";

/** What `addExplainOptions` reads. */
export interface ExplainFlags {
  readonly full?: boolean;
  readonly depth?: number;
  readonly lowest?: boolean;
  readonly all?: boolean;
  readonly count?: boolean;
  readonly limit?: number;
  readonly budget?: number;
  readonly json?: boolean;
  readonly dot?: boolean;
}

/** Adds `--full`, `--depth`, `--lowest`, `--all`, `--count`, `--limit`, `--budget`, `--json` and `--dot`. */
export function addExplainOptions(command: Command): Command {
  return command
    .option("--full", "also prove what the update did not touch")
    .option("--depth <N>", "go at most N rules deep", count)
    .option("--lowest", "find a lowest proof even where that takes long")
    .option("--all", "list the non-cyclic proofs, not only a lowest one")
    .addOption(new Option("--count", "give the number of those proofs").conflicts(["dot", "depth", "limit"]))
    .option(
      "--limit <N>",
      "the most proofs to list, or tuples that match a _ (default: 10), or suggestions (5); 0 is all",
      limit,
    )
    .option("--budget <N>", "the most steps to spend on what a missing tuple lacks (default: 100000)", count)
    .addOption(new Option("--json", "print one JSON object").conflicts("dot"))
    .option("--dot", "print a graph for Graphviz");
}
