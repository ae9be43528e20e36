import { createHash } from "node:crypto";
import { readFileSync, realpathSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { decodeText } from "@backout/datalog/model";

/** A program's path or text, and what else decides what it means. */
export interface ProgramSources {
  readonly program: string | { readonly text: string; readonly file?: string };
  readonly includeDirs?: readonly string[];
  readonly macros?: readonly string[];
  readonly encoding?: string;
}

const COMMENT = /\/\/(?:\\\n|[^\n])*|\/\*[\s\S]*?\*\//y;
/** A string, a word, a number, a mark of two characters, or any other character. */
const TOKEN = /"(?:\\.|[^"\\\n])*"|\d+(?:\.\d+)+|[\w?]+|:-|<:|<=|>=|!=|->|##|\S/y;
const BLANK = /\\\n|[^\S\n]+/y;

/**
 * The digest of a program's tokens, those of the files that it includes, and its macros. Paths, comments and layout do
 * not count. It is a part of the format, and so has a scanner of its own: neither the front end of a later release nor
 * another machine's preprocessor may change it.
 */
export function sourceDigest(sources: ProgramSources): string {
  return digestOf(sources, (file, others) => [realFolderOf(file), ...others, dirname(file)]);
}

/** Some stored digests are of the includes that were found without following a link to the including file. */
export function hasSourceDigest(sources: ProgramSources, digest: string): boolean {
  return digest === sourceDigest(sources) || digest === digestOf(sources, (file, others) => [dirname(file), ...others]);
}

function digestOf(
  { program, includeDirs = [], macros = [], encoding }: ProgramSources,
  searchPath: (includer: string, others: readonly string[]) => string[],
): string {
  const hash = createHash("sha256").update(JSON.stringify(macros.flatMap((list) => list.trim().split(/\s+/))));
  const seen = new Set<string>();
  const add = (text: string, file: string): void => {
    const tokens = tokensOf(text);
    hash.update(JSON.stringify(tokens));
    for (const name of includedBy(tokens)) {
      const found = firstReadable(searchPath(file, [".", ...includeDirs]), name);
      if (found === undefined || seen.has(found.identity)) continue;
      seen.add(found.identity);
      add(decodeText(found.bytes, found.path, encoding), found.path);
    }
  };
  if (typeof program === "string") add(decodeText(readFileSync(program), program, encoding), program);
  else add(program.text, program.file ?? "program.dl");
  return hash.digest("hex");
}

function realFolderOf(file: string): string {
  try {
    return dirname(realpathSync(file));
  } catch {
    return dirname(file);
  }
}

/** The end of a preprocessor's line is a token too. */
function tokensOf(source: string): string[] {
  const text = source.replace(/\r\n?/g, "\n");
  const tokens: string[] = [];
  let isDirective = false;
  for (let at = 0; at < text.length; ) {
    if (text[at] === "\n") {
      if (isDirective) tokens.push("\n");
      isDirective = false;
      at++;
      continue;
    }
    const skipped = endOf(BLANK, text, at) ?? endOf(COMMENT, text, at);
    const end = skipped ?? endOf(TOKEN, text, at) ?? at + 1;
    if (skipped === undefined) {
      tokens.push(text.slice(at, end));
      isDirective ||= text[at] === "#";
    }
    at = end;
  }
  return tokens;
}

function endOf(pattern: RegExp, text: string, start: number): number | undefined {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : undefined;
}

function includedBy(tokens: readonly string[]): string[] {
  const names: string[] = [];
  for (let at = tokens.indexOf("include", 1); at >= 0; at = tokens.indexOf("include", at + 1)) {
    if (tokens[at - 1] !== "#" && tokens[at - 1] !== ".") continue;
    if (tokens[at + 1] === "<") names.push(tokens.slice(at + 2, tokens.indexOf(">", at)).join(""));
    else if (tokens[at + 1]?.startsWith('"')) names.push(tokens[at + 1].slice(1, -1));
  }
  return names;
}

/** A file that is not there must be in a branch that the preprocessor skips, since the program was read. */
function firstReadable(
  folders: readonly string[],
  name: string,
): { path: string; identity: string; bytes: Uint8Array } | undefined {
  for (const path of folders.map((folder) => resolve(folder, name))) {
    try {
      return { path, identity: realpathSync(path), bytes: readFileSync(path) };
    } catch {
      // The next folder may have it.
    }
  }
  return undefined;
}
