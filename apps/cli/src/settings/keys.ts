/** The keys of a settings file. They are read off the flags' own definitions, so a new flag is a new key. */
import type { Command, Option } from "commander";
import { repeated } from "../flags/values.js";

export interface Key {
  readonly description: string;
  /** By the flag's placeholder. A path starts at the file's folder, and a command runs there. */
  readonly kind: "switch" | "path" | "command" | "number" | "text";
  readonly isList: boolean;
  /** Whether `true` stands for the flag without a value. */
  readonly mayBeBare: boolean;
  readonly choices?: readonly string[];
  /** By the name of each command that has it. */
  readonly options: ReadonlyMap<string, Option>;
}

/** `--library-dir` alone loads a library too. */
export const LOADING_CODE = ["functors", "libraries", "library-dir"];

const KINDS: readonly (readonly [RegExp, Key["kind"]])[] = [
  [/[<[](FILE|DIR|PATH)[>\]]/, "path"],
  [/<COMMAND>/, "command"],
  [/<(N|SECONDS|BITS|SIZE)>/, "number"],
  [/[<[]/, "text"],
];

const PROGRAM: Key = {
  description: "the Soufflé program, or a problem's folder",
  kind: "path",
  isList: false,
  mayBeBare: false,
  options: new Map(),
};

export function keysOf(commands: readonly Command[]): Map<string, Key> {
  const keys = new Map([["program", PROGRAM]]);
  for (const command of commands) {
    for (const option of command.options) {
      const name = option.long?.slice(2);
      if (name === undefined || option.hidden || LOADING_CODE.includes(name)) continue;
      const key = keys.get(name) ?? keyOf(option);
      keys.set(name, { ...key, options: new Map([...key.options, [command.name(), option]]) });
    }
  }
  return keys;
}

function keyOf({ flags, description, parseArg, optional, argChoices }: Option): Key {
  const kind = KINDS.find(([placeholder]) => placeholder.test(flags))?.[1] ?? "switch";
  const isList = parseArg === repeated || description.endsWith("; repeatable");
  return { description, kind, isList, mayBeBare: optional, choices: argChoices, options: new Map() };
}

/** The JSON types that a key takes, in a list too if it is one. */
export function typesOf({ kind, mayBeBare }: Key): string[] {
  if (kind === "switch") return ["boolean"];
  return ["string", ...(kind === "number" ? ["number"] : []), ...(mayBeBare ? ["boolean"] : [])];
}

/** A JSON schema, for editors. */
export function schemaOf(keys: ReadonlyMap<string, Key>): object {
  const properties = [...keys]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, key]) => {
      const each = key.choices ? [{ enum: key.choices }] : typesOf(key).map((type) => ({ type }));
      const forms = key.isList ? [...each, { type: "array", items: each[0] }] : each;
      const description = key.description.replace("; repeatable", "");
      return [name, { description, ...(forms.length > 1 ? { anyOf: forms } : forms[0]) }];
    });
  return {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "backout.json",
    description: "The settings of backout: its long flags by their names, and the program.",
    type: "object",
    additionalProperties: false,
    properties: { $schema: { type: "string" }, ...Object.fromEntries(properties) },
  };
}
