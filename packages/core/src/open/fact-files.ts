import { join, resolve } from "node:path";
import { createStore } from "@backout/evaluator";
import { factPaths } from "@backout/facts";
import type { ProgramOptions } from "../options.js";
import { pragma, readPrograms } from "./sources.js";

export interface InputFiles {
  readonly folder: string;
  /** The files that are found from the folder. */
  readonly paths: readonly string[];
  /** Those that their directives name whatever the folder is. */
  readonly fixed: readonly string[];
}

/** The files that a program reads its facts from, there or not. */
export function factFilesOf(options: ProgramOptions & { readonly facts?: string }): InputFiles {
  const { program } = readPrograms({ ...options, onWarning: undefined });
  const folder = options.facts ?? pragma(program, "fact-dir") ?? ".";
  const store = createStore(program);
  const pathsIn = (directory: string): string[] =>
    program.relations.flatMap((_, id) => factPaths(program, store, directory, id).flatMap((path) => path ?? []));
  const [here, elsewhere] = [pathsIn(resolve(folder)), pathsIn(join(resolve(folder), "a", "b"))];
  const isFixed = (path: string, at: number): boolean => path === elsewhere[at];
  return { folder, paths: here.filter((path, at) => !isFixed(path, at)), fixed: here.filter(isFixed) };
}
