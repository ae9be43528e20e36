import { readdirSync, type Stats, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import {
  type Diagnostic,
  InputError,
  type Program,
  type RelationDeclaration,
  type RelationId,
} from "@backout/datalog/model";
import { codeOf, didYouMean, reasonOf } from "@backout/datalog/text";
import { type Endpoint, endpointOf } from "../directive.js";
import { requireSettled } from "../sqlite/database-file.js";
import { isCompound } from "../values/compound.js";
import type { LineLayout } from "../worker-messages.js";

/** One `.input` directive, and the file that it names. */
export interface Source extends Endpoint {
  readonly declaration: RelationDeclaration;
  /** The relation that holds the facts. */
  readonly holder: RelationId;
  /** Its place among the relation's directives. */
  readonly directive: number;
  /** Names it in messages. */
  readonly file: string;
  /** Undefined for standard input, and for a file that is optional and missing. */
  readonly stats: Stats | undefined;
  /** Whether its file, or its table, may be missing. */
  readonly isOptional: boolean;
  /** It is an expected output, whose lines are compared whole. */
  readonly refusesSpare?: boolean;
}

export interface Selection {
  /** These inputs, in this order. The default is all of them. */
  readonly relations?: readonly RelationId[];
  /** The inputs for which a missing file is an empty one. */
  readonly optional?: ReadonlySet<RelationId>;
}

const MAX_REPORTED = 10;

/** Every file is looked for before any is read, so that a missing one costs no wait. */
export function sourcesOf(program: Program, directory: string, selection: Selection, warnings: Diagnostic[]): Source[] {
  const missing: Diagnostic[] = [];
  const sources = [...new Set(selection.relations ?? program.relations.keys())].flatMap((id) => {
    const declaration = program.relations[id];
    return declaration.inputs.map((_, directive): Source => {
      const source = sourceOf(program, id, directive, directory, warnings);
      const { path, position, format } = source;
      const isOptional = selection.optional?.has(id) ?? false;
      if (format === "sqlite" && path !== undefined) requireSettled(path);
      let stats: Stats | undefined;
      try {
        stats = path === undefined ? undefined : statSync(path);
      } catch (error) {
        if (codeOf(error) !== "ENOENT" || !isOptional) {
          const message = `cannot read the facts of ${declaration.name} from ${path}: ${reasonOf(error) ?? error}`;
          missing.push({ position, message, mend: mendForMissing(path ?? "") });
        }
      }
      return { ...source, stats, isOptional };
    });
  });
  if (missing.length > MAX_REPORTED) {
    const message = `${missing.length - MAX_REPORTED} more fact files are missing`;
    missing.splice(MAX_REPORTED, missing.length, { message });
  }
  if (missing.length > 0) throw new InputError(missing);
  return sources;
}

/** The sources of one input, whether or not their files are there. */
export function sourcesOfInput(program: Program, directory: string, id: RelationId): Source[] {
  return sourcesOf(program, directory, { relations: [id], optional: new Set([id]) }, []);
}

/** The files that an input's directives name, there or not. */
export function pathsOfInput(program: Program, directory: string, id: RelationId): string[] {
  return program.relations[id].inputs.flatMap(
    (_, directive) => sourceOf(program, id, directive, directory, []).path ?? [],
  );
}

/** One directive's source, without looking whether its file is there. */
export function sourceOf(
  program: Program,
  id: RelationId,
  directive: number,
  directory: string,
  warnings: Diagnostic[],
): Source {
  const declaration = program.relations[id];
  const endpoint = endpointOf("input", declaration, declaration.inputs[directive], directory, warnings);
  const [holder, file] = [declaration.factsIn ?? id, endpoint.path ?? "<stdin>"];
  return { ...endpoint, declaration, holder, directive, file, stats: undefined, isOptional: false };
}

export function isAbsent({ path, stats }: Source): boolean {
  return path !== undefined && stats === undefined;
}

/** Undefined if no line of this source is simple enough for the scanner. */
export function layoutOf(
  program: Program,
  { declaration, delimiter, rfc4180, columns }: Source,
): LineLayout | undefined {
  const types = declaration.attributes.flatMap(({ type }) => {
    const valueType = program.types[type];
    return isCompound(valueType) ? [] : [valueType.kind];
  });
  const isOneByte = /^[\t -~]$/.test(delimiter) && !/[\d-]/.test(delimiter);
  if (!isOneByte || rfc4180 || columns !== undefined || types.length < declaration.attributes.length) return undefined;
  return { delimiter: delimiter.charCodeAt(0), types, ...(program.wordSize && { wordSize: program.wordSize }) };
}

function mendForMissing(path: string): string {
  let names: string[];
  try {
    names = readdirSync(dirname(path));
  } catch {
    return `There is no folder ${dirname(path)} to read. Name the folder of the facts with -F or --new-facts.`;
  }
  const stem = (name: string): string => name.replace(/(\.(facts|csv|tsv|txt|json|gz))+$/, "");
  const suggestion = didYouMean(basename(path), names, stem);
  const mend = "Create the file (an empty one means no facts), or name the right folder with -F or --new-facts.";
  return suggestion === undefined ? mend : `${mend} ${suggestion}`;
}
