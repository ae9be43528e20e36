/** The likely reasons why a line of a fact file is not what its author meant. */
import type { Program } from "@backout/datalog/model";
import { signatureOf } from "../values/compound.js";
import { counted, Misfit, quoted } from "../values/misfit.js";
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
const ADD_HEADERS = "delete the line or add headers=true to the .input directive";

export function tooFewFields(program: Program, source: Source, line: string, count: number, width: number): Misfit {
  const delimiters = DELIMITER_NAMES.get(source.delimiter) ?? quoted(source.delimiter);
  const needed = `${signatureOf(program, source.declaration)} needs ${width}`;
  const problem = `the line has ${counted(count, "field")}, but ${needed}`;
  for (const [other, name] of DELIMITER_NAMES) {
    const parts = other === " " ? line.trim().split(/\s+/) : line.split(other);
    if (other === source.delimiter || parts.length !== width || /^\s*(#|\/\/)/.test(line)) continue;
    return new Misfit(
      `${problem}: its values seem to be separated by ${name}, not by ${delimiters}`,
      `Separate them by ${delimiters}, or add delimiter=${quoted(other)} to the .input directive.`,
    );
  }
  if (/^\s*(#|\/\/)/.test(line)) return new Misfit(problem, "Delete the line: a fact file has no comments.");
  return new Misfit(problem, `Give every value, separated by ${delimiters}.`);
}

/** The same error for what should be the first fact, where a title or a header is the likelier cause. */
export function onFirstFact({ message, mend = "" }: Misfit, source: Source, headerDoubt: Doubt | undefined): Misfit {
  if (headerDoubt !== undefined) return new Misfit(`${message}; ${headerDoubt.message}`, headerDoubt.mend);
  const remedy = source.headers ? "leave only one header line, as the first" : ADD_HEADERS;
  return new Misfit(message, `${mend} If this is a title or a header, ${remedy}.`.trim());
}

export function namesAttributes(source: Pick<Source, "declaration" | "columns">, fields: readonly string[]): boolean {
  const { attributes } = source.declaration;
  return attributes.every(
    ({ name }, column) => plain(fields[source.columns?.[column] ?? column] ?? "") === plain(name),
  );
}

/** Doubts about the first fact. Throws where it is more likely a header than a fact. */
export function doubtFirstFact(source: Source, fields: readonly string[]): Doubt | undefined {
  const { attributes } = source.declaration;
  if (source.headers === undefined && namesAttributes(source, fields)) {
    const message = "the line repeats the names of the attributes, like a header";
    const mend = `If it is one, ${ADD_HEADERS}. If it is a fact, add headers=false.`;
    // Short names, such as a and b, are just as likely to be symbols.
    if (attributes.length > 1 && attributes.some(({ name }) => plain(name).length > 2)) throw new Misfit(message, mend);
    return { kind: "header", message: `${message}, but is read as a fact`, mend };
  }
  return undefined;
}

/** Doubts about a first line that `headers=true` skips. */
export function doubtHeader(program: Program, source: Source, fields: readonly string[]): Doubt | undefined {
  const { attributes } = source.declaration;
  if (source.columns !== undefined || namesAttributes(source, fields)) return undefined;
  const names = fields.map(plain);
  if (attributes.every(({ name }) => names.includes(plain(name)))) {
    const columns = attributes.map(({ name }) => names.indexOf(plain(name))).join(":");
    const message = "the header has the attributes in another order, but fields are read by position";
    return { kind: "header", message, mend: `To read them by name, add columns="${columns}" to the .input directive.` };
  }
  const numbers = fields.filter((_, i) => i < attributes.length && program.types[attributes[i].type].kind !== "symbol");
  if (numbers.length === 0 || !numbers.every((field) => /^-?\d+(\.\d+)?$/.test(field))) return undefined;
  const message = "the line is skipped as the header, but looks like a fact";
  return { kind: "header", message, mend: "Add a header line, or remove headers=true." };
}

/** Doubts about any line that is read as a fact. `extra` are the fields beyond those that the relation takes. */
export function doubtFact(source: Source, line: string, extra: readonly string[]): Doubt | undefined {
  const { name, attributes } = source.declaration;
  const ignored = source.columns === undefined ? extra.find((field) => field.trim() !== "") : undefined;
  if (ignored !== undefined) {
    const columns = [...attributes.keys()].join(":");
    return {
      kind: "extra",
      message: `${name} takes ${counted(attributes.length, "value")}, so ${quoted(ignored)} is ignored`,
      mend: `Check for a delimiter inside a value. If the extra fields are meant, add columns="${columns}" to .input.`,
    };
  }
  const unseen = /^\ufeff|[\0\r]/.exec(line);
  if (unseen === null || source.rfc4180) return undefined;
  const message = `the invisible character ${quoted(unseen[0])} is read as part of a value`;
  return { kind: "invisible", message, mend: "Remove it if it is left over from joining or converting files." };
}

function plain(name: string): string {
  return name.toLowerCase().replace(/[\s"?_]/g, "");
}
