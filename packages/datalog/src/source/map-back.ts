import { diffArrays } from "diff/lib/diff/array.js";
import type { Report } from "../report.js";
import { type Token, tokenize } from "../syntax/tokenize.js";
import { isFile, realPathOf } from "../text/paths.js";
import { markedFile } from "./preprocess.js";
import { readSource, type SourceOptions } from "./read.js";
import type { Scans } from "./scans.js";

/** A line whose alignment would take more steps than about this is left unpaired. */
const MOST_STEPS = 1_000_000;
const MARKER = /^#[ \t]*(line)?[ \t]*(\d+)(?: "(.*)")?/;

interface OutputLine {
  readonly file: string;
  readonly line: number;
  readonly tokens: Token[];
}

interface OpenFile {
  /** As the line markers spell it. */
  readonly name: string;
  readonly file: string;
}

interface Original {
  readonly tokens: readonly Token[];
  readonly firstInLine: ReadonlyMap<number, number>;
}

/**
 * The tokens of a preprocessor's output, at their places in the user's files. Line markers give file and line. The
 * column comes from finding the token in that line; a token that a macro made gets one in the macro's call.
 */
export function mapBack(
  output: string,
  main: readonly Token[],
  options: SourceOptions,
  report: Report,
  scans: Scans,
): Token[] {
  const mainFile = main[0].position.file;
  const originals = new Map([[mainFile, { text: main[0].source, indexed: () => indexLines(main) }]]);
  const mapped = splitRuns(output, mainFile, options).flatMap(({ file, text }) => {
    const original = originals.get(file) ?? readOriginal(file, options.encoding, report);
    originals.set(file, original);
    return scans.of([file, text, original.text], () => {
      const indexed = original.indexed();
      original.indexed = () => indexed;
      const lines = splitLines(tokenize(text, file), file);
      return lines.flatMap((line, i) => place(line, lines.at(i + 1), indexed));
    });
  });
  return [...mapped, main[main.length - 1]];
}

/** The stretches of the output that come from one file each. All but the first start with a line marker. */
function splitRuns(output: string, mainFile: string, { onInclude }: SourceOptions): { file: string; text: string }[] {
  const open: OpenFile[] = [{ name: realPathOf(mainFile), file: mainFile }];
  const starts = [{ file: mainFile, index: 0 }];
  for (const { 1: keyword, 2: number, 3: name, index } of output.matchAll(new RegExp(MARKER, "gm"))) {
    if (!name) continue;
    follow(name.replace(/\\(["\\])/g, "$1"), keyword !== undefined && number === "1", open);
    const { file } = open[open.length - 1];
    if (file === starts[starts.length - 1].file) continue;
    starts.push({ file, index });
    if (open.length > 1 && !name.startsWith("<")) onInclude?.(file);
  }
  return starts.map(({ file, index }, at) => ({ file, text: output.slice(index, starts[at + 1]?.index) }));
}

function splitLines(run: readonly Token[], file: string): OutputLine[] {
  const lines: OutputLine[] = [];
  let shift = 0;
  for (const token of run) {
    const { line } = token.position;
    if (token.kind === "#line") {
      const number = MARKER.exec(token.text)?.[2];
      if (number) shift = Number(number) - line - 1;
    } else if (token.kind !== "end") {
      if (lines.at(-1)?.tokens[0].position.line !== line) lines.push({ file, line: line + shift, tokens: [] });
      lines[lines.length - 1].tokens.push(token);
    }
  }
  return lines;
}

/** cpp names a file from the working directory. mcpp names it as the `#include` does, so from the including file. */
function follow(name: string, isMcppEntry: boolean, open: OpenFile[]): void {
  const known = name.endsWith("<stdin>") ? 0 : open.findLastIndex((entry) => entry.name === name);
  if (known === 0 || (known > 0 && !isMcppEntry)) open.length = known + 1;
  else open.push({ name, file: markedFile(name, open[isMcppEntry ? open.length - 1 : 0].file) });
}

/** A `#line` directive may name a file that does not exist. */
function readOriginal(
  file: string,
  encoding: string | undefined,
  report: Report,
): { text: string; indexed(): Original } {
  if (!isFile(file)) return { text: "", indexed: () => indexLines([]) };
  const text = readSource(file, encoding);
  report.addSource(file, text);
  return { text, indexed: () => indexLines(tokenize(text, file)) };
}

function indexLines(tokens: readonly Token[]): Original {
  const firstInLine = new Map<number, number>();
  for (let i = tokens.length - 1; i >= 0; i--) firstInLine.set(tokens[i].position.line, i);
  return { tokens, firstInLine };
}

/** One output line may stand for several: a preprocessor joins those that a comment or a macro's arguments span. */
function place({ file, line, tokens }: OutputLine, next: OutputLine | undefined, original: Original): Token[] {
  const lastLine = next !== undefined && next.line >= line ? Math.max(line, next.line - 1) : Number.POSITIVE_INFINITY;
  const first = original.firstInLine.get(line) ?? original.tokens.length;
  const belongs = (token?: Token): boolean =>
    token !== undefined && token.kind !== "#line" && token.kind !== "end" && token.position.line <= lastLine;
  let end = first;
  while (belongs(original.tokens[end])) end++;
  const pairs = align(tokens, original.tokens.slice(first, end));
  let unpaired = first;
  return tokens.map((token, i) => {
    if (pairs[i] < 0) {
      const position = end > first ? original.tokens[Math.min(unpaired, end - 1)].position : { file, line, column: 1 };
      return { ...token, position };
    }
    const index = first + pairs[i];
    const written = original.tokens[index];
    unpaired = index + 1;
    return { ...token, text: written.text, position: written.position, written: { token: written, index } };
  });
}

/** For each token of the output, the index of the written one that it is, or -1. */
function align(output: Token[], written: Token[]): number[] {
  const maxEditLength = Math.max(Math.sqrt(MOST_STEPS), MOST_STEPS / Math.min(output.length, written.length));
  const comparator = (own: Token, other: Token): boolean => readsAs(own.text, other.text);
  let next = 0;
  const pairs = diffArrays(output, written, { comparator, maxEditLength })?.flatMap(({ added, removed, value }) => {
    const indexes = value.map(() => (removed ? -1 : next++));
    return added ? [] : indexes;
  });
  return pairs ?? output.map(() => -1);
}

/** An included file reaches the output in its own code page, so its strings are taken from the decoded original. */
function readsAs(output: string, written: string): boolean {
  const asciiOf = (text: string): string => text.replace(/\P{ASCII}/gu, "");
  return output === written || (output.includes("\uFFFD") && asciiOf(output) === asciiOf(written));
}
