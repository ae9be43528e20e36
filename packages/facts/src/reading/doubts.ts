/** The likely reasons why a line of a fact file is not what its author meant. */
import type { Program } from "@backout/datalog/model";
import { signatureOf } from "../values/compound.js";
import { counted, Misfit, quoted } from "../values/misfit.js";
import { fieldsByName, namesAttributes, plain } from "./header.js";
import type { Source } from "./source.js";

export interface Doubt {
  /** Each kind is reported once for a file. */
  readonly kind: string;
  readonly message: string;
  readonly mend: string;
}

const DELIMITER_NAMES = new Map([
  ["\t", "tabs"],
  [";", "semicolons"],
  [",", "commas"],
  ["|", "vertical bars"],
  [" ", "spaces"],
]);
export const STARTS_WITH_QUOTE = /^ *"/;
const ADD_HEADERS = "delete the line or add headers=true to the .input directive";

export function tooFewFields(program: Program, source: Source, line: string, count: number, width: number): Misfit {
  const delimiters = DELIMITER_NAMES.get(source.delimiter) ?? quoted(source.delimiter);
  const needed = `${signatureOf(program, source.declaration)} needs ${width}`;
  const problem = `the line has ${counted(count, "field")}, but ${needed}`;
  for (const [other, name] of DELIMITER_NAMES) {
    const fields = other === " " ? line.trim().split(/\s+/) : line.split(other);
    if (other === source.delimiter || fields.length !== width || /^\s*(#|\/\/)/.test(line)) continue;
    return new Misfit(
      `${problem}: its values seem to be separated by ${name}, not by ${delimiters}`,
      `Separate them by ${delimiters}, or add delimiter=${quoted(other)} to the .input directive.`,
    );
  }
  if (/^\s*(#|\/\/)/.test(line)) return new Misfit(problem, "Delete the line: a fact file has no comments.");
  return new Misfit(problem, `Give every value, separated by ${delimiters}.`);
}

/** The same error for what should be the first fact, where a title or a header is the likelier cause. */
export function onFirstFact({ message, mend = "" }: Misfit, source: Source): Misfit {
  const remedy = source.headers ? "leave only one header line, as the first" : ADD_HEADERS;
  return new Misfit(message, `${mend} If this is a title or a header, ${remedy}.`.trim());
}

/** The same error for what should be the header. Were it a title, the real header would pass unchecked. */
export function onHeader({ message, mend = "" }: Misfit): Misfit {
  return new Misfit(message, `${mend} This line is taken for the header: if it is a title, delete it.`.trim());
}

/** Whether a file's first line is suspect, unless the directive says what it is. In a CSV file the names may have any order. */
export function isLikeHeader(
  source: Pick<Source, "declaration" | "columns" | "headers" | "delimiter">,
  fields: readonly string[],
): boolean {
  if (source.headers !== undefined) return false;
  return namesAttributes(source, fields) || (source.delimiter !== "\t" && !fieldsByName(source, fields).includes(-1));
}

/** Doubts about the first fact. Throws where it is more likely a header than a fact. */
export function doubtFirstFact(
  source: Source,
  fields: readonly string[],
  header: readonly string[] | undefined,
): Doubt | undefined {
  const { attributes } = source.declaration;
  const mayFollowTitle = header !== undefined && source.delimiter !== "\t" && !namesAttributes(source, header);
  if (!isLikeHeader(mayFollowTitle ? { ...source, headers: undefined } : source, fields)) return undefined;
  const message = "the line repeats the names of the attributes, like a header";
  const mend = mayFollowTitle
    ? "If it is one, delete what stands above it. If it is a fact, give the header those names too."
    : `If it is one, ${ADD_HEADERS}. If it is a fact, add headers=false.`;
  // Short names, such as a and b, are just as likely to be symbols.
  if (attributes.length > 1 && attributes.some(({ name }) => plain(name).length > 2)) throw new Misfit(message, mend);
  return { kind: "header", message: `${message}, but is read as a fact`, mend };
}

/** Throws where the line that `headers=true` skips has an attribute's name over another field. */
export function doubtHeader(program: Program, source: Source, fields: readonly string[]): Doubt | undefined {
  const { attributes } = source.declaration;
  if (source.columns !== undefined) return undefined;
  const named = fieldsByName(source, fields);
  const moved = named.findIndex((field, at) => field >= 0 && field !== at);
  if (moved >= 0) {
    const unnamed = [...attributes.keys()].filter((field) => !named.includes(field));
    const columns = named.map((field) => (field < 0 ? unnamed.shift() : field)).join(":");
    throw new Misfit(
      `the header has the attributes in another order: ${attributes[moved].name} is field ${named[moved] + 1}, and would be read from field ${moved + 1}`,
      `To go by the names, add columns="${columns}" to the .input directive. To go by position, add columns="${[...attributes.keys()].join(":")}".`,
    );
  }
  const numbers = fields.filter((_, i) => i < attributes.length && program.types[attributes[i].type].kind !== "symbol");
  if (numbers.length === 0 || !numbers.every((field) => /^-?\d+(\.\d+)?$/.test(field))) return undefined;
  const message = "the line is skipped as the header, but looks like a fact";
  return { kind: "header", message, mend: "Add a header line, or remove headers=true." };
}

/** `field` counts from 0. */
export function refuseQuoted({ refusesQuotes }: Source, field: number, text: string): void {
  if (!refusesQuotes || !STARTS_WITH_QUOTE.test(text)) return;
  throw new Misfit(
    `field ${field + 1} starts with a quote, and the .input directive does not say what quotes mean`,
    "Add rfc4180=true to it if they enclose fields, as in a spreadsheet's CSV, or rfc4180=false if they are part of the values.",
  );
}

/**
 * `spare` are the fields beyond those that the relation takes. In a CSV file they may be the rest of a value that has
 * the delimiter, so they are refused, unless they are blank and `mayBeBlank`. Integers are never cut at a letter that
 * none can have, even in hexadecimal.
 */
export function doubtSpare(
  program: Program,
  source: Source,
  spare: readonly string[],
  mayBeBlank: boolean,
): Doubt | undefined {
  if (source.columns !== undefined || spare.length === 0) return undefined;
  const { name, attributes } = source.declaration;
  const takes = `${name} takes ${counted(attributes.length, "value")}`;
  const ifMeant = `If the spare fields are meant, add columns="${[...attributes.keys()].join(":")}" to the .input directive.`;
  const ignored = spare.find((field) => field.trim() !== "");
  const tooMany = `the line has ${counted(attributes.length + spare.length, "field")}, but ${takes}`;
  if (source.refusesSpare && ignored !== undefined) throw new Misfit(tooMany, "Write the file anew, by `backout run`.");
  const isNumeric = attributes.every(({ type }) => ["number", "unsigned"].includes(program.types[type].kind));
  const mayBeCut = source.delimiter !== "\t" && !(isNumeric && /^[g-wyz]+$/i.test(source.delimiter));
  if (mayBeCut && (ignored !== undefined || !mayBeBlank)) {
    throw new Misfit(
      tooMany,
      `If a value holds the delimiter, put it in quotes${source.rfc4180 ? "" : " and add rfc4180=true"}. ${ifMeant}`,
    );
  }
  if (ignored === undefined) return undefined;
  const mend = `Check for a delimiter inside a value. ${ifMeant}`;
  return { kind: "spare", message: `${takes}, so ${quoted(ignored)} is ignored`, mend };
}

export function doubtInvisible(source: Source, line: string): Doubt | undefined {
  const unseen = /^\ufeff|[\0\r]/.exec(line);
  if (unseen === null || source.rfc4180) return undefined;
  const message = `the invisible character ${quoted(unseen[0])} is read as part of a value`;
  return { kind: "invisible", message, mend: "Remove it if it is left over from joining or converting files." };
}
