import type { Command, OptionValues } from "commander";
import { addAskFlags, ask } from "./commands/ask.js";
import { addDiffFlags, diff } from "./commands/diff.js";
import { addExplainFlags, explain } from "./commands/explain.js";
import { addRunFlags, run } from "./commands/run.js";
import { addShellFlags, shell } from "./commands/shell.js";
import { addSnapshotFlags, type SnapshotFlags, snapshot } from "./commands/snapshot.js";
import type { ExitCode } from "./exit-codes.js";

export interface Verb {
  readonly name: string;
  readonly summary: string;
  readonly description: string;
  /** What follows the verb. */
  readonly examples: readonly string[];
  addFlags(command: Command): void;
  act(operands: readonly string[], flags: OptionValues): Promise<ExitCode>;
}

export const VERBS: readonly Verb[] = [
  {
    name: "run",
    summary: "evaluate a program and write its outputs, as Soufflé does",
    description: "Evaluates a Soufflé program, and carries out its .output and .printsize directives.",
    examples: ["analysis.dl -F facts -D out", "analysis.dl -F facts -D - -M DEPTH=2"],
    addFlags: addRunFlags,
    act: ([path], flags) => run(path, flags),
  },
  {
    name: "diff",
    summary: "show what an update did to the outputs",
    description:
      "Prints the tuples that appeared (+T) and vanished (-T). Any of its lines can be pasted into a fault file.",
    examples: [
      "analysis.dl -F facts --new-facts facts.new --summary",
      "analysis.dl -F facts --update update.in --relation Error > faults.txt",
    ],
    addFlags: addDiffFlags,
    act: ([path], flags) => diff(path, flags),
  },
  {
    name: "rollback",
    summary: "find the smallest part of an update to undo",
    description:
      "Finds the smallest part of the update whose undoing gives the whole intended output. Exits with 1 if there is none.",
    examples: [
      "analysis.dl --git main...HEAD --extract ./make-facts --no-new Error --patch fix.patch",
      "analysis.dl -F facts --update update.in --faults faults.txt",
      "problem/ --keep 'insert edge(1, 2)' --alternatives 3",
      "doop.dl -F facts --new-facts new --no-new Error --group-by java-method",
    ],
    addFlags: (command) => addAskFlags(command, "rollback"),
    act: ([path], flags) => ask("rollback", path, flags),
  },
  {
    name: "localize",
    summary: "find the smallest part of an update that causes the faults",
    description: "Finds the smallest part of the update that, applied alone, gives every fault.",
    examples: [
      "analysis.dl -F facts --update update.in --faults faults.txt",
      "problem/ --write-update reproducer.in --json",
    ],
    addFlags: (command) => addAskFlags(command, "localize"),
    act: ([path], flags) => ask("localize", path, flags),
  },
  {
    name: "check",
    summary: "fail if an update breaks the intended output (for CI)",
    description:
      "Exits with 0 if the intended output holds after the update. Otherwise it prints the faults and a rollback, and exits with 1.",
    examples: [
      "analysis.dl -F facts --new-facts facts.new --no-new Error",
      "problem/ --markdown comment.md --time-limit 300",
    ],
    addFlags: (command) => addAskFlags(command, "check"),
    act: ([path], flags) => ask("check", path, flags),
  },
  {
    name: "explain",
    summary: "show why a tuple holds, vanished or never held",
    description:
      "Draws a tuple's proof with what the update changed in it, the proof that broke, or where each rule fails.",
    examples: [`problem/ 'alias("userSession", "sec")'`, "analysis.dl -F facts 'path(1, _)' --depth 2"],
    addFlags: addExplainFlags,
    act: ([path, tuple], flags) => explain(path, tuple, flags),
  },
  {
    name: "shell",
    summary: "change facts, mark faults and ask, interactively or from a script",
    description:
      "Evaluates once, and then takes commands from the terminal or from a pipe. Its command `help` lists them. Each has the whole --time-limit.",
    examples: ["analysis.dl -F facts", "problem/ --group-by java-method < script.txt"],
    addFlags: addShellFlags,
    act: ([path], flags) => shell(path, flags),
  },
  {
    name: "snapshot",
    summary: "save an evaluated state, for --snapshot to start from",
    description:
      "Evaluates a program and saves the state, so that other commands can start from it with --snapshot FILE.",
    examples: ["analysis.dl -F facts -o main.snapshot"],
    addFlags: addSnapshotFlags,
    act: ([path], flags) => snapshot(path, flags as SnapshotFlags),
  },
];
