import { existsSync } from "node:fs";
import { InputError } from "@backout/core";
import { Command, CommanderError } from "commander";
import { EXIT, type ExitCode } from "./exit-codes.js";
import { refuseSlips } from "./flags/slips.js";
import { refuseSouffleFlags } from "./flags/souffle.js";
import { tellProfile } from "./output/profile.js";
import { shellWord } from "./output/wording.js";
import { Invocation } from "./settings/invocation.js";
import { keysOf } from "./settings/keys.js";
import { printableLines } from "./terminal.js";
import { VERBS } from "./verbs.js";
import { VERSION } from "./version.js";

const OVERVIEW = `
A PROBLEM is a program, its facts and an update:
  PROGRAM.dl -F DIR [--update FILE | --new-facts DIR] [--new-program NEW.dl]
  PROGRAM.dl --git BASE[..HEAD] [-F DIR | --extract COMMAND]
  DIR        a folder that holds one *.dl, facts/, update.in and faults.txt

A backout.json, here or above in the repository, may hold the program and any long flag:
  {"program": "analysis.dl", "extract": "./make-facts", "no-new": ["Error"]}

Examples:
  backout rollback analysis.dl --git main...HEAD --extract ./make-facts --no-new Error --patch fix.patch
  backout run analysis.dl -F facts -D out
  backout diff analysis.dl -F facts --new-facts facts.new
  backout rollback analysis.dl -F facts --update update.in --faults faults.txt
  backout check analysis.dl -F facts --new-facts facts.new --no-new Error

Exit codes:
  0 done   1 impossible, or check found faults   2 bad input   3 a limit struck

\`backout COMMAND --help\` lists the flags of a command.`;

export async function runCommandLine(words: readonly string[]): Promise<ExitCode> {
  let code: ExitCode = EXIT.success;
  const root = new Command("backout")
    .description(
      "Runs Soufflé programs, and finds the smallest part of an update to roll back when it breaks their output.",
    )
    .version(VERSION, "-V, --version", "print the version")
    .helpOption("-h, --help", "print this help")
    .helpCommand("help [COMMAND]", "print the help of a command")
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .configureOutput({ outputError: (text, write) => write(printableLines(text)) })
    .addHelpText("after", OVERVIEW)
    .exitOverride();
  for (const { name, summary, description, examples, addFlags, act } of VERBS) {
    const command = root.command(name).summary(summary).description(description);
    addFlags(command);
    if (name === words[0]) refuseSlips(command, words.slice(1));
    refuseSouffleFlags(command);
    const requireAll = deferRequirements(command);
    command
      .showHelpAfterError(`  \`backout ${name} --help\` lists its flags, with examples.`)
      .addHelpText("after", `\nExamples:${examples.map((example) => `\n  backout ${name} ${example}`).join("")}`)
      .action(async () => {
        const invocation = Invocation.of(command, keysOf(root.commands));
        requireAll(invocation);
        invocation.announce();
        try {
          code = await act(invocation.operands, invocation.flags).finally(tellProfile);
        } catch (error) {
          throw invocation.explained(error);
        }
      });
  }
  requireVerb(words);
  try {
    await root.parseAsync(words, { from: "user" });
    return code;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.badInput;
    throw error;
  }
}

/** The settings may supply what a command requires, and are read only once its words are parsed. */
function deferRequirements(command: Command): (invocation: Invocation) => void {
  const operands = command.registeredArguments.filter(({ required }) => required);
  const options = command.options.filter(({ mandatory }) => mandatory);
  for (const operand of operands) operand.argOptional();
  for (const option of options) option.makeOptionMandatory(false);
  return ({ operands: given, flags }) => {
    const [operand, option] = [operands[given.length], options.find((it) => flags[it.attributeName()] === undefined)];
    if (operand !== undefined) command.error(`error: missing required argument '${operand.name()}'`);
    if (option !== undefined) command.error(`error: required option '${option.flags}' not specified`);
  };
}

/** Soufflé takes no verb, so its users leave it out. */
function requireVerb(words: readonly string[]): void {
  const [first = "help"] = words;
  const isVerb = (word: string): boolean => VERBS.some(({ name }) => name === word);
  if (isVerb(first) || ["help", "-h", "--help", "-V", "--version"].includes(first)) return;
  if (!first.startsWith("-") && !first.endsWith(".dl") && !existsSync(first)) return;
  const late = words.findIndex(isVerb);
  const isQuestion =
    words.some((word) => /^--(faults|expect|no-new|no-lost)/.test(word)) || existsSync(`${first}/faults.txt`);
  const hasUpdate = words.some((word) => /^--(update|new-|git)/.test(word));
  const verb = words[late] ?? (isQuestion ? "rollback" : hasUpdate ? "diff" : "run");
  const rest = words.filter((_, at) => at !== late).map(shellWord);
  throw new InputError({
    message: `a command must come first: ${VERBS.map(({ name }) => name).join(", ")}`,
    mend: `Try: backout ${verb} ${rest.join(" ")}`,
  });
}
