/** Which files a problem was read from, and whether they have changed since. */

import { InputError, programAt, type RelationId } from "@backout/datalog/model";
import { expectedFiles } from "@backout/facts";
import { isStream, pathsOfInput, stampOf } from "@backout/facts/files";
import type { Side } from "@backout/protocol";
import { folderOf } from "../open/inputs.js";
import type { ProblemOptions, Source } from "../options.js";
import type { Basis, Stamps } from "../subject.js";

export interface SourceFile {
  readonly path: string;
  /** A part of the state after, what `only` says will be asked, or something that only the state before has. */
  readonly gives: "program" | "facts" | "update" | "intent" | "before";
  /** For facts. */
  readonly input?: RelationId;
}

type Read = Pick<Basis, "engine" | "programs" | "inputs" | "options" | "versions">;

/** Where the program after is read again. */
export function programAfter({ originals, newProgram, program }: ProblemOptions): Source {
  return originals?.program ?? newProgram ?? program;
}

export function sourceFilesOf({ engine, programs, inputs, options, versions }: Read): SourceFile[] {
  const { originals, update, only } = options;
  const { sources } = inputs;
  const ofProgram = (source: Source, side: Side): string[] => {
    if (typeof source !== "string") return [...versions[side].includes];
    // A pipe cannot be read again.
    return isStream(source) ? [] : [source, ...versions[side].includes];
  };
  const ofFacts = (folder: string | undefined, side: Side) => {
    const program = programAt(engine.program, programs, () => side);
    const absent = side === "after" ? programs.inputsOnlyBefore : programs.inputsOnlyAfter;
    return inputs.relations.flatMap((input) =>
      folder === undefined || absent.includes(input)
        ? []
        : pathsOfInput(program, folder, input).map((path) => ({ path, input })),
    );
  };
  const giving = (gives: SourceFile["gives"], paths: readonly unknown[]): SourceFile[] =>
    paths.flatMap((path) => (typeof path === "string" ? { path, gives } : []));
  const after = [
    ...giving("program", ofProgram(programAfter(options), "after").map(originals?.pathOf ?? String)),
    ...ofFacts(originals?.facts ?? folderOf(sources.after ?? sources.before), "after").map(
      (it): SourceFile => ({ ...it, gives: "facts" }),
    ),
    ...giving("update", [update]),
    ...giving("intent", [only?.intent?.faults, ...expectedPaths(engine, only?.intent?.expect)]),
  ];
  const shared = new Set(after.map(({ path }) => path));
  const before = [
    ...(options.newProgram === undefined ? [] : ofProgram(options.program, "before")),
    ...(sources.after === undefined ? [] : ofFacts(folderOf(sources.before), "before").map(({ path }) => path)),
  ];
  return [...after, ...giving("before", originals ? [] : before.filter((path) => !shared.has(path)))];
}

/** The folder too, for the files that it gains. What is wrong with it is told where it is read. */
function expectedPaths({ program }: Read["engine"], folder: string | undefined): string[] {
  try {
    return folder === undefined ? [] : [folder, ...expectedFiles(program, folder).files.map(({ path }) => path)];
  } catch (error) {
    if (error instanceof InputError) return [folder as string];
    throw error;
  }
}

/** Stamps the files of one reading. One that was saved since that began counts as changed. */
export class Stamping {
  /** `known` are stamps that were taken before their files were read. */
  constructor(
    private readonly known: Stamps = new Map(),
    private readonly since = Date.now(),
  ) {}

  of(read: Read): Stamps {
    const stamps = new Map<string, string>();
    for (const { path } of sourceFilesOf(read)) {
      read.options.onFile?.(path);
      stamps.set(path, this.known.get(path) ?? stampOf(path, this.since + 1));
    }
    return stamps;
  }
}
