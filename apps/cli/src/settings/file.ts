/** Finds and reads `backout.json`. */
import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { InputError } from "@backout/core";
import { didYouMean } from "@backout/datalog/text";
import { InvalidArgumentError } from "commander";
import { type Key, LOADING_CODE, typesOf } from "./keys.js";

const NAME = "backout.json";
const TOKEN = /("(?:[^"\\]|\\.)*")(\s*:)?|[{}]/g;

export type Setting = boolean | string | number | readonly string[];

export interface Settings {
  /** From the working folder. */
  readonly file: string;
  readonly values: ReadonlyMap<string, Setting>;
}

/** Where the file may be, nearest first: up to the top of the repository, and outside any only in the working folder. */
export function settingsPaths(): string[] {
  const paths: string[] = [];
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    paths.push(relative(".", join(folder, NAME)));
    if (existsSync(join(folder, ".git"))) return paths;
    if (folder === dirname(folder)) return [NAME];
  }
}

/** Every key is checked, also one that the command at hand has no use for. */
export function parseSettings(file: string, text: string, keys: ReadonlyMap<string, Key>): Settings {
  const refusal = (offset: number, message: string, mend: string): InputError => {
    const above = text.slice(0, offset).split("\n");
    const position = { file, line: above.length, column: above[above.length - 1].length + 1 };
    return new InputError({ position, sourceLine: text.split("\n")[above.length - 1], message, mend });
  };
  const mendForm =
    'Write one object, as in {"program": "rules.dl", "no-new": ["Error"]}, with no comment or comma at the end.';
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch (error) {
    const [, reason, at = "0"] =
      /^(.*?)(?: (?:in|after) JSON at position (\d+).*|, (?:\.\.\.)?".*)?$/s.exec((error as Error).message) ?? [];
    throw refusal(Number(at), `the settings are not JSON: ${reason}`, mendForm);
  }
  if (typeof json !== "object" || json === null || Array.isArray(json))
    throw refusal(0, "the settings are no object", mendForm);
  const values = new Map<string, Setting>();
  for (const [name, offset] of namesIn(text)) {
    if (name === "$schema") continue;
    const [key, value] = [keys.get(name), (json as Record<string, unknown>)[name]];
    if (LOADING_CODE.includes(name))
      throw refusal(
        offset,
        `only a flag may load code into backout, so ${name} is no key`,
        `Give --${name} on the command line.`,
      );
    if (key === undefined) {
      const mend = didYouMean(name.replace(/^-+/, "-"), keys.keys(), (it) => it.replace(/[-_]/g, ""));
      throw refusal(
        offset,
        `unknown key ${name}`,
        mend ?? "The keys are `program`, and the long flags without their dashes.",
      );
    }
    if (values.has(name))
      throw refusal(offset, `${name} is given twice`, key.isList ? "Give it once, as a list." : "Give it once.");
    const mend = flawOf(key, value);
    if (mend !== undefined) throw refusal(offset, `${name} cannot be ${JSON.stringify(value)}`, mend);
    values.set(name, value as Setting);
  }
  return { file, values };
}

/** The keys of the outermost object of a JSON text, with their offsets. `JSON.parse` would let a repeated one win in silence. */
function* namesIn(text: string): Generator<[string, number]> {
  let depth = 0;
  for (const { 0: token, 1: name, 2: colon, index } of text.matchAll(TOKEN)) {
    if (name === undefined) depth += token === "{" ? 1 : -1;
    else if (colon !== undefined && depth === 1) yield [JSON.parse(name), index];
  }
}

/** How to mend a value, unless it is one that the flag takes. */
function flawOf(key: Key, value: unknown): string | undefined {
  const types = typesOf(key);
  const [option] = key.options.values();
  for (const item of key.isList && Array.isArray(value) ? value : [value]) {
    if (!types.includes(typeof item) || item === "") {
      const forms = types.map((type) => ({ boolean: "true or false", string: "a text" })[type] ?? `a ${type}`);
      return `Give ${forms.join(", or ")}${key.isList ? ", or a list of texts" : ""}.`;
    }
    if (String(item).includes("\0")) return "Take out the NUL character.";
    try {
      if (typeof item !== "boolean") option?.parseArg?.(String(item), undefined);
    } catch (error) {
      if (error instanceof InvalidArgumentError) return error.message;
      throw error;
    }
  }
  return undefined;
}
