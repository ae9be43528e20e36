import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import type { Ends } from "../repository/ends.js";
import { pathWithin, type TreePath } from "../repository/paths.js";

/** A command that starts with its script, by itself or after an interpreter. Any later word may be a source file. */
const SCRIPT =
  /^\s*(?:(?:(?:ba|da|z)?sh|node|python[\d.]*|perl|ruby)\s+|(?=\S*\/))([\p{L}\p{N}_./+][\p{L}\p{N}_./+-]*)(?:\s|$)/u;

/** A command may first go up to another folder, as one from a settings file does. */
const ASCENT = /^cd (\.\.(?:\/\.\.)*); /;

export interface Script {
  readonly path: TreePath;
  readonly content: Buffer;
}

/** A command's own script, if the state before lacks it: it is new, or has not been committed. It then serves every tree. */
export async function newScript({ trees, before, after }: Ends, command: string): Promise<Script | undefined> {
  const [, name] = SCRIPT.exec(command.replace(ASCENT, "")) ?? [];
  const file = resolve(startOf(command), name ?? "");
  const path = name && pathWithin(trees.repository.top, file);
  if (!path || name.startsWith("/") || before.files.has(path)) return undefined;
  const entry = after.files.get(path);
  if (entry !== undefined) return { path, content: (await trees.read([entry.id]))[0] };
  return statSync(file, { throwIfNoEntry: false })?.isFile() ? { path, content: readFileSync(file) } : undefined;
}

/** The user's own folder that a command's paths start at. */
export function startOf(command: string): string {
  return resolve(ASCENT.exec(command)?.[1] ?? ".");
}
