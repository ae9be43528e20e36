import { type Compiled, compileWritten } from "./compile.js";
import type { Diagnostic } from "./errors.js";
import type { Program } from "./program.js";
import { Report } from "./report.js";
import { loadTokens } from "./source/load.js";
import { readSource, type SourceOptions } from "./source/read.js";
import { Scans } from "./source/scans.js";
import { parseStatements } from "./syntax/parse-statements.js";
import type { Statement } from "./syntax/tree.js";

export type ProgramSource =
  { readonly path: string } | ({ readonly text: string; readonly file?: string } & Pick<SourceOptions, "root">);

/** A program as it was when it was read. It can be mixed with another, or edited, whatever has become of its files. */
export interface Version extends Compiled {
  /** Before components are instantiated. */
  readonly written: readonly Statement[];
  /** It has the warnings, and the lines that messages quote. */
  readonly report: Report;
  readonly file: string;
  /** The files that it includes, and the places at which one was sought first. */
  readonly includes: readonly string[];
  readonly scans: Scans;
}

export interface ParseOptions extends SourceOptions {
  /** The name in positions, and the place from which includes are found. */
  readonly file?: string;
}

export interface ParsedProgram {
  readonly program: Program;
  readonly warnings: Diagnostic[];
}

/** Throws an `InputError` with all the mistakes that it can tell apart, or a `LimitError`. */
export function parseProgram(source: string, options: ParseOptions = {}): ParsedProgram {
  const { program, report } = readVersion({ text: source, file: options.file }, options);
  return { program, warnings: report.warnings() };
}

export function readProgram(path: string, options: SourceOptions = {}): ParsedProgram {
  return parseProgram(readSource(path, options.encoding), { ...options, file: path });
}

/** As `parseProgram`. What it has in common with an `earlier` version is not parsed or checked again. */
export function readVersion(
  source: ProgramSource,
  options: SourceOptions,
  unnamed = "program.dl",
  earlier?: Version,
): Version {
  const {
    text,
    file = unnamed,
    root = options.root,
  } = "path" in source ? { text: readSource(source.path, options.encoding), file: source.path } : source;
  const [report, includes, scans] = [new Report(), new Set<string>(), new Scans(earlier?.scans)];
  const onInclude = (path: string): void => {
    includes.add(path);
    options.onInclude?.(path);
  };
  const written = parseStatements(loadTokens(text, file, { ...options, root, onInclude }, report, scans), report);
  report.throwErrors();
  return {
    ...compileWritten(written, report, options.wordSize),
    written,
    report,
    file,
    includes: [...includes],
    scans,
  };
}
