import { InputError } from "@backout/core";
import { Command, CommanderError } from "commander";
import { shownPlace } from "../answer/positions.js";
import { addExplainOptions, type ExplainFlags, printExplanation } from "../explain/index.js";
import type { Instruction } from "./instruction.js";

const USAGE =
  "Say explain TUPLE, and then any of --full, --depth N, --lowest, --all, --count, --limit N, --budget N, --json and --dot.";

export const EXPLAINING: Instruction = {
  name: "explain",
  operand: "TUPLE",
  summary: "why it holds or not; also --full, --depth N, --all",
  completes: "tuple",
  lists: true,
  async perform({ problem, job, terminal }, operand, { json, limit }) {
    // A tuple needs no quotes here: it runs from its name to the last bracket, and flags stand on either side.
    const [, before, tuple, after] = /^((?:[^\s(]+\s+)*?)([^\s(]+\s*\(.*\))\.?(.*)$/s.exec(operand) ?? [];
    if (tuple === undefined) throw new InputError({ message: `${operand} is no tuple`, mend: USAGE });
    const words = [
      `${before} ${after}`.split(/\s+/),
      json && "--json",
      limit && `--limit=${Number.isFinite(limit) ? limit : 0}`,
    ];
    const flags = parseFlags(words.flat().flatMap((word) => word || []));
    await job.call("answer", (call) =>
      printExplanation(problem, tuple, flags, {
        ...call,
        terminal,
        write: job.write,
        shownAs: (place) => shownPlace(place, job),
      }),
    );
    return undefined;
  },
};

function parseFlags(words: readonly string[]): ExplainFlags {
  const command = new Command("explain")
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  try {
    return addExplainOptions(command).parse(words, { from: "user" }).opts();
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw new InputError({ message: error.message.replace(/^error: /, ""), mend: USAGE });
  }
}
