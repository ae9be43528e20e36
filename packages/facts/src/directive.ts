import { isAbsolute, join, resolve } from "node:path";
import { unescape as unescapeUri } from "node:querystring";
import {
  type Diagnostic,
  type Directive,
  InputError,
  type Position,
  type RelationDeclaration,
} from "@backout/datalog/model";
import { didYouMean } from "@backout/datalog/text";
import { namesDescriptor, STANDARD_INPUT } from "./descriptors.js";
import { counted, quoted } from "./values/misfit.js";

/** What an `.input` or `.output` directive asks for, with the defaults filled in. */
export interface Endpoint {
  readonly format: "delimited" | "json" | "sqlite" | "size";
  /** Undefined for standard input or output. */
  readonly path: string | undefined;
  /** Names the relation on standard output, and in a database. */
  readonly name: string;
  readonly delimiter: string;
  readonly rfc4180: boolean;
  /** Whether a quote that starts a field could be meant either way: in a CSV file whose directive does not say. */
  readonly refusesQuotes: boolean;
  /** Undefined where the directive does not say. */
  readonly headers: boolean | undefined;
  /** The field of each attribute, where the directive picks them. */
  readonly columns: readonly number[] | undefined;
  readonly compress: boolean;
  /** Whether JSON rows and records are objects, not arrays. */
  readonly objects: boolean;
  readonly position: Position;
}

type Direction = "input" | "output";
type Medium = { readonly format: Endpoint["format"]; readonly extension?: string };

const MEDIA: Readonly<Record<Direction, ReadonlyMap<string, Medium>>> = {
  input: new Map([
    ["file", { format: "delimited", extension: ".facts" }],
    ["stdin", { format: "delimited" }],
    ["json", { format: "json" }],
    ["jsonfile", { format: "json", extension: ".json" }],
    ["sqlite", { format: "sqlite", extension: ".sqlite" }],
  ]),
  output: new Map([
    ["file", { format: "delimited", extension: ".csv" }],
    ["stdout", { format: "delimited" }],
    ["stdoutprintsize", { format: "size" }],
    ["json", { format: "json" }],
    ["jsonfile", { format: "json", extension: ".json" }],
    ["sqlite", { format: "sqlite", extension: ".sqlite" }],
  ]),
};
const SHARED_OPTIONS = ["IO", "filename", "dbname", "name", "delimiter", "headers", "rfc4180", "compress", "format"];
const OPTIONS = { input: [...SHARED_OPTIONS, "columns", "fact-dir"], output: [...SHARED_OPTIONS, "output-dir"] };
const MAX_FIELDS = 100_000;

export function endpointOf(
  direction: Direction,
  declaration: RelationDeclaration,
  directive: Directive,
  directory: string,
  warnings: Diagnostic[],
): Endpoint {
  const { options, position } = directive;
  for (const key of Object.keys(options).filter((key) => !OPTIONS[direction].includes(key))) {
    const mend = didYouMean(key, OPTIONS[direction]) ?? `The options are ${OPTIONS[direction].join(", ")}.`;
    warnings.push({ position, message: `.${direction} ignores the option ${key}`, mend });
  }
  const { format, extension } = mediumOf(direction, directive);
  for (const key of idleOptions(direction, { format, extension }).filter((key) => key in options)) {
    const message = `.${direction} ignores the option ${key} with IO=${options.IO ?? "file"}`;
    const media = [...MEDIA[direction]].filter(([, other]) => !idleOptions(direction, other).includes(key));
    const mend = media.length > 0 ? `Remove it, or use ${media.map(([io]) => `IO=${io}`).join(" or ")}.` : "Remove it.";
    warnings.push({ position, message, mend });
  }
  const rfc4180 = choiceOf(directive, "rfc4180", "true", "false") ?? false;
  const compress =
    direction === "output" && format === "delimited" && !!choiceOf(directive, "compress", "true", "false");
  const name = options.name ?? declaration.name;
  const named = format === "sqlite" ? databaseOf(directive) : options.filename;
  const file = named ?? `${name}${extension}${compress ? ".gz" : ""}`;
  const folder = options[direction === "input" ? "fact-dir" : "output-dir"] ?? directory;
  // A file name for standard input must not be read a second time either, as for the new facts or a snapshot's digest.
  const isFile =
    extension !== undefined && !(direction === "input" && isAbsolute(file) && namesDescriptor(file, STANDARD_INPUT));
  const delimiter = delimiterOf(directive, rfc4180);
  const endpoint: Endpoint = {
    format,
    path: isFile ? (isAbsolute(file) ? file : join(folder, file)) : undefined,
    name,
    delimiter,
    rfc4180,
    refusesQuotes: format === "delimited" && delimiter !== "\t" && options.rfc4180 === undefined,
    headers: choiceOf(directive, "headers", "true", "false"),
    columns: direction === "input" ? columnsOf(declaration, directive) : undefined,
    compress,
    objects: choiceOf(directive, "format", "object", "list") ?? false,
    position,
  };
  const isRedirected = direction === "output" && (directory === "-" || folder === "-") && format !== "size";
  return isRedirected ? { ...endpoint, format: "delimited", path: undefined, headers: true } : endpoint;
}

/** The options that a medium would drop. An input tells gzip, and the shape of JSON, by its content. */
function idleOptions(direction: Direction, { format, extension }: Medium): string[] {
  const isOutput = direction === "output";
  return [
    ...(extension === undefined ? ["filename"] : []),
    ...(format === "sqlite" ? [] : ["dbname"]),
    ...(format === "delimited" ? [] : ["delimiter", "headers", "rfc4180", ...(isOutput ? [] : ["columns"])]),
    ...(isOutput && format !== "json" ? ["format"] : []),
    ...(isOutput && (format !== "delimited" || extension === undefined) ? ["compress"] : []),
  ];
}

function mediumOf(direction: Direction, { options, position }: Directive): Medium {
  const { IO = "file" } = options;
  const medium = MEDIA[direction].get(IO);
  if (medium !== undefined) return medium;
  const message = `.${direction} has no IO=${IO}`;
  throw new InputError({ position, message, mend: `Use IO=${[...MEDIA[direction].keys()].join(", IO=")}.` });
}

/** As in Soufflé, a `file:` URI starts from the working folder. Its parameters have no effect here. */
function databaseOf({ options, position }: Directive): string | undefined {
  const name = options.filename ?? options.dbname;
  if (name === undefined) return undefined;
  if (/^(file:)?:memory:|^file:.*[?&]mode=memory/.test(name) || namesDescriptor(name, STANDARD_INPUT))
    throw new InputError({ position, message: `the database ${name} must be a file`, mend: "Name one with dbname." });
  const uri = /^file:(?:\/\/(?:localhost)?(?=\/))?([^?#]*)/.exec(name);
  return uri === null ? name : resolve(unescapeUri(uri[1]));
}

function choiceOf({ options, position }: Directive, key: string, yes: string, no: string): boolean | undefined {
  const value = options[key];
  if (value === undefined) return undefined;
  if (value === yes || value === no) return value === yes;
  throw new InputError({ position, message: `${key} cannot be ${quoted(value)}`, mend: `Write ${yes} or ${no}.` });
}

function delimiterOf({ options, position }: Directive, rfc4180: boolean): string {
  // As in Soufflé, the escape for a tab may be escaped once more.
  const delimiter = options.delimiter?.replaceAll("\\t", "\t") ?? (rfc4180 ? "," : "\t");
  if (delimiter !== "" && !/[\r\n]/.test(delimiter) && !(rfc4180 && delimiter.includes('"'))) return delimiter;
  throw new InputError({
    position,
    message: `the delimiter cannot be ${quoted(delimiter)}`,
    mend: "Give one character or more, with no line break, and with rfc4180 no double quote.",
  });
}

function columnsOf({ name, attributes }: RelationDeclaration, { options, position }: Directive): number[] | undefined {
  if (!options.columns) return undefined;
  const columns = options.columns.split(":").map((field) => (/^\s*\d+\s*$/.test(field) ? Number(field) : MAX_FIELDS));
  const areValid = columns.every((field) => field < MAX_FIELDS) && new Set(columns).size === columns.length;
  if (areValid && columns.length === attributes.length) return columns;
  throw new InputError({
    position,
    message: `columns=${quoted(options.columns)} does not fit ${name}`,
    mend: `Give ${counted(attributes.length, "different field number")}, counted from 0 and joined by colons.`,
  });
}
