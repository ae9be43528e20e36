import { resolve } from "node:path";
import { createStore } from "@backout/evaluator";
import { factPaths } from "@backout/facts";
import type { ProgramOptions } from "../options.js";
import { pragma, readPrograms } from "./programs.js";

export interface InputFiles {
  readonly folder: string;
  /** The files that are found from the folder, by absolute paths. */
  readonly files: readonly { readonly relation: string; readonly path: string }[];
  /** Those that their directives name whatever the folder is. */
  readonly fixed: InputFiles["files"];
}

/** The files that a program reads its facts from, there or not. */
export function factFilesOf(options: ProgramOptions & { readonly facts?: string }): InputFiles {
  const { program } = readPrograms({ ...options, onWarning: undefined });
  const folder = options.facts ?? pragma(program, "fact-dir") ?? ".";
  const store = createStore(program);
  const inputs = program.relations.flatMap(({ name }, id) => {
    const [here, elsewhere] = [".", "a/b"].map((way) => factPaths(program, store, resolve(folder, way), id));
    return here.flatMap((path, at) =>
      path === undefined ? [] : [{ relation: name, path, isFixed: path === elsewhere[at] }],
    );
  });
  return {
    folder,
    files: inputs.filter(({ isFixed }) => !isFixed),
    fixed: inputs.filter(({ isFixed }) => isFixed),
  };
}
