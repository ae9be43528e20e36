/** Which files of a folder are the expected outputs of which relations. */
import { readdirSync, statSync } from "node:fs";
import { basename, isAbsolute, join } from "node:path";
import {
  type Diagnostic,
  type Directive,
  InputError,
  type Program,
  type RelationDeclaration,
  type RelationId,
} from "@backout/datalog/model";
import { didYouMean, isFile, reasonOf } from "@backout/datalog/text";
import { type Endpoint, endpointOf } from "../directive.js";
import { sourceOf } from "../reading/source.js";
import { relationsByName } from "../values/names.js";

export interface ExpectedFile extends Endpoint {
  readonly path: string;
  /** Of two relations with one name, the new program's. */
  readonly relation: RelationId;
}

const OUTPUT_EXTENSION = /\.csv(\.gz)?$/;

/**
 * A relation's files are those that its `.output`s would write with `-D folder`, or else `NAME.csv`. Throws an `InputError` if no
 * relation has one. The warnings are about the other files that look like outputs.
 */
export function expectedFiles(program: Program, folder: string): { files: ExpectedFile[]; warnings: Diagnostic[] } {
  const names = namesIn(folder);
  const ids = [...relationsByName(program).values()];
  const find = (relation: RelationId, directives: readonly Directive[]): ExpectedFile[] =>
    directives.flatMap((directive) => {
      const { path, ...endpoint } = endpointOf("output", program.relations[relation], within(directive), folder, []);
      return path !== undefined && isFile(path) ? [{ ...endpoint, path, relation }] : [];
    });
  // Of several outputs to one file, a run keeps the last.
  const written = ids.flatMap((id) => find(id, program.relations[id].outputs));
  const files = [
    ...new Map(written.map((it) => [it.format === "sqlite" ? `${it.path} ${it.name}` : it.path, it])).values(),
  ];
  // A test may keep its facts beside its results.
  const facts = ids.flatMap((id) =>
    program.relations[id].inputs.map((_, at) => sourceOf(program, id, at, folder, []).file),
  );
  const taken = new Set([...files.map(({ path }) => path), ...facts]);
  const served = new Set(written.map(({ relation }) => relation));
  for (const id of ids.filter((it) => !served.has(it)))
    files.push(...find(id, [plainOutput(program.relations[id])]).filter(({ path }) => !taken.has(path)));

  for (const { path } of files) taken.add(path);
  const strays = names.filter((name) => OUTPUT_EXTENSION.test(name) && !taken.has(join(folder, name)));
  const known = [...relationsByName(program).keys()].map((name) => `${name}.csv`);
  const guess = (name: string): string | undefined => didYouMean(name, known, (it) => it.replace(OUTPUT_EXTENSION, ""));
  if (files.length === 0) {
    throw new InputError({
      message: `no relation has a file in ${folder}, so nothing is expected`,
      mend: `Name the folder of the expected outputs, as \`backout run -D\` writes them. ${guess(strays[0] ?? "") ?? ""}`.trim(),
    });
  }
  const warnings = strays.map((name) => ({
    message: `${join(folder, name)} is the output of no relation, and is not compared${guess(name) ? `. ${guess(name)}` : ""}`,
    mend: "If its relation was renamed, rename the file. Otherwise delete it.",
  }));
  return { files, warnings };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch (error) {
    const isPlainFile = statSync(folder, { throwIfNoEntry: false })?.isFile();
    throw new InputError({
      message: `cannot read the expected outputs in ${folder}: ${reasonOf(error) ?? error}`,
      mend: isPlainFile ? "Name the folder that has this file." : "Check the path.",
    });
  }
}

/** A directive may send its file elsewhere, but what is expected of it is in the folder. */
function within({ options, position }: Directive): Directive {
  const own = Object.entries(options)
    .filter(([key]) => key !== "output-dir")
    .map(([key, value]) => [key, /^(file|db)name$/.test(key) && isAbsolute(value) ? basename(value) : value]);
  return { options: Object.fromEntries(own), position };
}

function plainOutput({ position }: RelationDeclaration): Directive {
  return { options: {}, position };
}
