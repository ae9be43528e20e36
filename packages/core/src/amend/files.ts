/** Which files a problem was read from, and whether they have changed since. */

import { statSync } from "node:fs";
import { programAt, type RelationId } from "@backout/datalog/model";
import { isStream, pathsOfInput } from "@backout/facts/files";
import type { Side } from "@backout/protocol";
import { folderOf } from "../open/inputs.js";
import type { Source } from "../options.js";
import type { Basis, Stamps } from "../subject.js";

/** A file, and what it gives: a part of the state after, or something that only the state before has. */
export interface SourceFile {
  readonly path: string;
  readonly gives: "program" | "update" | "before" | RelationId;
}

type Read = Pick<Basis, "engine" | "programs" | "inputs" | "options" | "versions">;

export function sourceFilesOf({ engine, programs, inputs, options, versions }: Read): SourceFile[] {
  const { sources } = inputs;
  const ofProgram = (source: Source, side: Side, gives: SourceFile["gives"]): SourceFile[] => {
    // A pipe cannot be read again.
    if (typeof source === "string" && isStream(source)) return [];
    return [...(typeof source === "string" ? [source] : []), ...versions[side].includes].map((path) => ({
      path,
      gives,
    }));
  };
  const ofFacts = (folder: string | undefined, side: Side): SourceFile[] => {
    const program = programAt(engine.program, programs, () => side);
    const absent = side === "after" ? programs.inputsOnlyBefore : programs.inputsOnlyAfter;
    return inputs.relations.flatMap((id) =>
      folder === undefined || absent.includes(id)
        ? []
        : pathsOfInput(program, folder, id).map((path) => ({ path, gives: side === "after" ? id : side })),
    );
  };
  const after: SourceFile[] = [
    ...ofProgram(options.newProgram ?? options.program, "after", "program"),
    ...ofFacts(folderOf(sources.after ?? sources.before), "after"),
    ...(typeof options.update === "string" ? [{ path: options.update, gives: "update" } as const] : []),
  ];
  const before = [
    ...(options.newProgram === undefined ? [] : ofProgram(options.program, "before", "before")),
    ...(sources.after === undefined ? [] : ofFacts(folderOf(sources.before), "before")),
  ];
  const shared = new Set(after.map(({ path }) => path));
  return [...after, ...before.filter(({ path }) => !shared.has(path))];
}

/** What changes when a file is written, replaced, made or removed. If that was after the time `since`, it is no file's stamp. */
export function stampOf(path: string, since = Number.POSITIVE_INFINITY): string {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) return "no file";
    const isLate = stats.ctimeMs > since && stats.ctimeMs < Date.now() + 1;
    return isLate ? "unknown" : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
  } catch {
    return "no file";
  }
}

/** Takes each stamp before its file is read, or else allows for a save since this reading began. */
export class Stamping {
  private readonly since = Date.now() + 1;

  /** `known` are stamps that were taken before their files were read. */
  constructor(private readonly known: Stamps = new Map()) {}

  of(read: Read): Stamps {
    const stamps = new Map<string, string>();
    for (const { path } of sourceFilesOf(read)) {
      read.options.onFile?.(path);
      stamps.set(path, this.known.get(path) ?? stampOf(path, this.since));
    }
    return stamps;
  }
}
