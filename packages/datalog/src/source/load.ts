import { join, resolve } from "node:path";
import { type Budget, createBudget, requireWithin } from "../limits.js";
import type { Report } from "../report.js";
import { readString } from "../syntax/constants.js";
import { type Token, tokenize } from "../syntax/tokenize.js";
import { realPathOf } from "../text/paths.js";
import { macrosOf } from "./macros.js";
import { mapBack } from "./map-back.js";
import { preprocess } from "./preprocess.js";
import { cleanText, readSource, type SourceOptions } from "./read.js";
import { unrooted } from "./root.js";
import { Scans } from "./scans.js";
import { findInclude } from "./search.js";

interface Loading {
  readonly options: SourceOptions;
  readonly report: Report;
  readonly scans: Scans;
  readonly tokens: Token[];
  /** The files whose `.once` has been passed. */
  readonly once: Set<string>;
  readonly spendInclude: Budget;
}

/** A program's tokens: preprocessed where that is needed, with `.include`s in place and without annotations. */
export function loadTokens(
  text: string,
  file: string,
  options: SourceOptions,
  report: Report,
  scans = new Scans(),
): Token[] {
  const loading: Loading = {
    options,
    report,
    scans,
    tokens: [],
    once: new Set(),
    spendInclude: createBudget("includes"),
  };
  const { root } = options;
  const end = append(cleanText(text), root === undefined ? file : join(root, resolve(file)), 0, loading);
  loading.tokens.push(end);
  return root === undefined ? loading.tokens : unrooted(loading.tokens, root, file, report);
}

/** Returns the file's `end` token, which is not appended. */
function append(text: string, file: string, depth: number, loading: Loading): Token {
  const tokens = scanFile(text, file, loading);
  for (let i = 0; i < tokens.length - 1; i++) {
    const token = tokens[i];
    if (token.kind === "@[" || token.kind === "@![") i = endOfAnnotation(tokens, i, loading.report);
    else if (token.kind === ".include") include(tokens[++i], depth + 1, loading);
    else if (token.kind !== ".once")
      loading.tokens.push(token.kind === "name" ? expandPredefined(token, loading.options) : token);
    else {
      const path = realPathOf(token.position.file);
      if (!loading.once.has(path)) loading.once.add(path);
      else while (i < tokens.length - 2 && tokens[i + 1].position.file === token.position.file) i++;
    }
  }
  return tokens[tokens.length - 1];
}

function scanFile(text: string, file: string, { options, report, scans }: Loading): readonly Token[] {
  report.addSource(file, text);
  const tokens = scans.of([file, text], () => tokenize(text, file));
  const macros = new Set(macrosOf(options).map((macro) => macro.split(/[=(]/)[0]));
  // To a C preprocessor, the `?` of `?x` is not part of the name.
  const usesMacro = (name: string): boolean => macros.size > 0 && name.split("?").some((part) => macros.has(part));
  const need = tokens.find(({ kind, text }) => kind === "#line" || usesMacro(text));
  return need ? mapBack(preprocess(text, need.position, options, report), tokens, options, report, scans) : tokens;
}

/** The macros that Soufflé defines by itself, which are no reason to need a preprocessor. */
function expandPredefined(token: Token, { wordSize = 32 }: SourceOptions): Token {
  switch (token.text) {
    case "__LINE__":
      return { ...token, kind: "numeral", text: String(token.position.line) };
    case "__FILE__":
      return { ...token, kind: "string", text: JSON.stringify(realPathOf(token.position.file)) };
    case "RAM_DOMAIN_SIZE":
      return { ...token, kind: "numeral", text: String(wordSize) };
    default:
      return token;
  }
}

function endOfAnnotation(tokens: readonly Token[], start: number, report: Report): number {
  let depth = 0;
  for (let i = start; i < tokens.length; i++) {
    if (tokens[i].kind.endsWith("[")) depth++;
    if (tokens[i].kind === "]" && --depth === 0) return i;
  }
  return report.fail(tokens[start].position, "this annotation is never closed", "End it with ].");
}

function include(token: Token, depth: number, loading: Loading): void {
  const { options, report } = loading;
  const { position } = token;
  if (token.kind !== "string") report.fail(position, ".include needs a file's name", 'Write .include "file.dl".');
  const name = readString(token, report);
  const path = findInclude(name, position.file, options);
  if (path === undefined) {
    return void report.error(position, `cannot find the file ${name}`, "Check the name, or add its folder with -I.");
  }
  requireWithin("includeDepth", depth, position);
  loading.spendInclude(1, position);
  append(readSource(path, options.encoding), path, depth, loading);
}
