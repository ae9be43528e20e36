/** A command line, filled in from the settings. */
import { existsSync, statSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { type Diagnostic, InputError } from "@backout/core";
import { readSource } from "@backout/datalog";
import { isFile } from "@backout/datalog/text";
import type { Command, OptionValues } from "commander";
import { tell } from "../output/messages.js";
import { printable, terminalFor } from "../terminal.js";
import { parseSettings, type Setting, type Settings, settingsPaths } from "./file.js";
import type { Key } from "./keys.js";

/** A flag also overrides the keys that ask for the same thing in another way. */
const RIVALS: readonly (readonly [string, string])[] = [
  ["extract", "fact-dir"],
  ["extract", "update"],
  ["extract", "new-facts"],
  ["update", "new-facts"],
  ["no-warn", "all-warnings"],
];

export class Invocation {
  readonly operands: readonly string[];
  /** They have the invocation itself too. */
  readonly flags: OptionValues;
  /** The keys that no flag has overridden. */
  private readonly taken = new Map<string, Setting>();

  constructor(
    private readonly command: Command,
    private readonly keys: ReadonlyMap<string, Key>,
    readonly settings: Settings | undefined,
  ) {
    const flags: OptionValues = { ...command.opts() };
    const folder = dirname(settings?.file ?? ".");
    for (const [name, value] of settings?.values ?? []) {
      const key = keys.get(name) as Key;
      const option = key.options.get(command.name());
      if (option === undefined || this.isOverridden(name) || [value].flat().every((it) => it === false)) continue;
      this.taken.set(name, value);
      // A file or a folder of the source may stand for its hunks.
      const isPath = (text: string): boolean =>
        key.kind === "path" || (["keep", "drop"].includes(name) && existsSync(join(folder, text.replace(/:\d+$/, ""))));
      const texts = [value]
        .flat()
        .map(String)
        .map((text) => (isPath(text) ? from(folder, text) : text));
      const words = key.kind === "command" && folder !== "." ? texts.map((text) => `cd ${folder}; ${text}`) : texts;
      flags[option.attributeName()] =
        value === true || words.reduce((earlier: unknown, word) => option.parseArg?.(word, earlier) ?? word, undefined);
    }
    const program = settings?.values.get("program");
    const isOwn = typeof program === "string" && command.args.length < command.registeredArguments.length;
    this.operands = isOwn ? [from(folder, program), ...command.args] : command.args;
    if (flags.staged) flags.git ??= "HEAD";
    const hasFacts = flags.extract !== undefined || (flags.snapshot !== undefined && flags.git === undefined);
    if (isOwn && folder !== "." && !hasFacts && !statSync(this.operands[0], { throwIfNoEntry: false })?.isDirectory())
      flags.factDir ??= folder;
    this.flags = { ...flags, invocation: this };
  }

  static of(command: Command, keys: ReadonlyMap<string, Key>): Invocation {
    const file = settingsPaths().find(isFile);
    return new Invocation(
      command,
      keys,
      file === undefined ? file : parseSettings(file, readSource(file, undefined), keys),
    );
  }

  /** The same words, with another text of the settings. */
  under(file: string, text: string): Invocation {
    return new Invocation(this.command, this.keys, parseSettings(file, text, this.keys));
  }

  /** The keys whose shell commands are run, with those. */
  get commands(): [string, string][] {
    const own = [...this.taken].filter(([name]) => this.keys.get(name)?.kind === "command");
    return own.map(([name, text]) => [name, String(text)]);
  }

  /** Nobody has typed these, so they are told before they run, whatever else is printed. */
  announce(where: string = this.settings?.file ?? ""): void {
    const { dim } = terminalFor(process.stderr).colors;
    for (const [name, text] of this.commands) tell(dim(printable(`From ${where}, the command of ${name} is: ${text}`)));
  }

  /** An error about a flag that nobody has typed says where that comes from. */
  explained(error: unknown): unknown {
    if (!(error instanceof InputError)) return error;
    const withSource = (it: Diagnostic): Diagnostic => {
      const names = [...this.taken.keys()].filter((name) => it.message.split(/[^\w-]+/).includes(`--${name}`));
      const source = `${this.settings?.file} sets ${names.join(" and ")}.`;
      return names.length > 0 ? { ...it, mend: [it.mend ?? [], source].flat().join(" ") } : it;
    };
    return new InputError(error.diagnostics.map(withSource));
  }

  private isOverridden(name: string): boolean {
    const { command, keys } = this;
    const isTyped = (flag: string): boolean =>
      command.getOptionValueSource(keys.get(flag)?.options.get(command.name())?.attributeName() ?? "") === "cli";
    // A hook and a job of CI must end.
    if (name === "watch" && (isTyped("staged") || process.env.CI)) return true;
    const rivals = RIVALS.flatMap((pair) => (pair.includes(name) ? pair : []));
    return [name, ...rivals, ...(name === "staged" ? ["git"] : [])].some(isTyped);
  }
}

/** `-` is a stream. */
function from(folder: string, path: string): string {
  return folder === "." || path === "-" || isAbsolute(path) ? path : join(folder, path);
}
