// The flags, shell commands, exit codes and JSON keys of release 0.1 must stay. Its list is never shortened.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { backout, folderWith, outcomeOf, start } from "../backout.js";

interface Released {
  /** By command. `<>` stands for a value, and `[]` for one that may be left out. */
  readonly flags: Readonly<Record<string, readonly string[]>>;
  readonly shell: readonly string[];
  /** The folder in which the `runs` start. */
  readonly files: Readonly<Record<string, string>>;
  readonly runs: readonly { readonly line: string; readonly code: number; readonly keys?: readonly string[] }[];
}

const RELEASED: Released = JSON.parse(readFileSync(new URL("command-0.1.json", import.meta.url), "utf8"));

function flagsIn(help: string): string[] {
  return Array.from(help.matchAll(/^ {2}((?:-\w, )?--[\w-]+)(?: ([<[])\w+([>\]]))?/gm)).flatMap(
    ([, names, opening = "", closing = ""]) => names.split(", ").map((name) => name + opening + closing),
  );
}

/** As `changes[].op`. A `status` or a `kind` comes with its value, on which a reader branches. */
function keysIn(value: unknown, path = ""): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => keysIn(item, `${path}[]`));
  if (typeof value !== "object" || value === null)
    return /\.(status|kind|op|holds|folded)$/.test(path) ? [`${path}=${value}`] : [path];
  return Object.entries(value).flatMap(([key, inner]) => [`${path}.${key}`, ...keysIn(inner, `${path}.${key}`)]);
}

const missing = (released: readonly string[], present: readonly string[]): string[] =>
  released.filter((item) => !present.includes(item));

test.each(Object.entries(RELEASED.flags))("backout %s has its flags", async (command, flags) => {
  const { stdout } = await backout(folderWith(), ...command.split(" "));
  expect(missing(flags, flagsIn(stdout))).toEqual([]);
});

test("the shell has its commands", async () => {
  const { stdout } = await outcomeOf(start(folderWith(RELEASED.files), "shell", "."), "help\n");
  expect(missing(RELEASED.shell, stdout.match(/(?<=^ {2})[\w-]+/gm) ?? [])).toEqual([]);
});

test.each(RELEASED.runs)("backout $line exits with $code, and has its keys", async ({ line, code, keys }) => {
  const outcome = await backout(folderWith(RELEASED.files), ...line.split(" "));
  expect(outcome.code).toBe(code);
  if (keys !== undefined) expect(missing(keys, keysIn(JSON.parse(outcome.stdout)))).toEqual([]);
});
