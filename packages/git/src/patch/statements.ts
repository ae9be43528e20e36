import type { Place } from "@backout/core";
import { type Outlined, outlineOf } from "@backout/datalog";
import { countWhile } from "../bisection.js";
import type { Edit, TextFile } from "./text-file.js";

/** A statement of a file, or only some of the names that it lists. */
export interface Excerpt {
  readonly source: Source;
  readonly statement: Outlined;
  readonly names: readonly string[];
}

const BEFORE_WHOLE_LINES = /^[ \t]*$/;
const AFTER_WHOLE_LINES = /^[ \t]*(?:\/\/.*)?\r?\n?$/;

/** One file of a program. */
export class Source {
  readonly statements: readonly Outlined[];

  constructor(
    readonly path: string,
    readonly file: TextFile,
  ) {
    this.statements = outlineOf(file.text);
  }

  /** The clause that starts at a position, or the declaration of the name there. */
  excerptAt({ line = 1, column = 1 }: Place): Excerpt | undefined {
    const offset = this.file.startOf(line - 1) + column - 1;
    const statement = this.statementAt(offset);
    const names = statement?.names.filter(({ start }) => start === offset).map(({ text }) => text) ?? [];
    return statement && { source: this, statement, names };
  }

  /** The directives of these kinds that list one of the names. */
  directives(kinds: readonly string[], wanted: ReadonlySet<string>): Excerpt[] {
    return this.statements.flatMap((statement) => {
      const names = statement.names.flatMap(({ text }) => (wanted.has(text) ? [text] : []));
      return kinds.includes(statement.kind) && names.length > 0 ? [{ source: this, statement, names }] : [];
    });
  }

  /** The start of a line, unless a statement goes on there. Then it is where that one starts. */
  boundaryAt(line: number): number {
    const offset = this.file.startOf(line);
    const around = this.statementAt(offset);
    return around === undefined || around.start === offset ? offset : this.boundaryAt(this.file.lineAt(around.start));
  }

  /** The offset nearest to a given one that lies between two statements. One of another file sets no bound. */
  between(previous: Excerpt | undefined, next: Excerpt | undefined, offset: number): number {
    const [from, to] = [previous, next].map((it) =>
      it?.source === this ? (this.linesOf(it.statement) ?? it.statement) : undefined,
    );
    return Math.min(Math.max(offset, from?.end ?? 0), to?.start ?? this.file.text.length);
  }

  private statementAt(offset: number): Outlined | undefined {
    const next = this.statements[countWhile(this.statements, ({ end }) => end <= offset)];
    return next?.start <= offset ? next : undefined;
  }

  /** The statement's lines, with a comment at their end, if nothing else stands in them. */
  linesOf({ start, end }: Outlined): { start: number; end: number } | undefined {
    const { file } = this;
    const lines = { start: file.startOf(file.lineAt(start)), end: file.startOf(file.lineAt(end - 1) + 1) };
    const isAlone =
      BEFORE_WHOLE_LINES.test(file.text.slice(lines.start, start)) &&
      AFTER_WHOLE_LINES.test(file.text.slice(end, lines.end));
    return isAlone ? lines : undefined;
  }
}

/** An excerpt as it is to stand by itself. */
export function textOfExcerpt({ source, statement, names }: Excerpt): string {
  if (!isWhole(statement, names)) return listing(source, statement, names);
  const { start, end } = source.linesOf(statement) ?? statement;
  return source.file.text.slice(start, end);
}

export function deletionOf({ source, statement, names }: Excerpt): Edit {
  const { start, end } = statement;
  if (!isWhole(statement, names)) {
    const others = statement.names.flatMap(({ text }) => (names.includes(text) ? [] : [text]));
    return { start, end, text: listing(source, statement, others) };
  }
  const { text } = source.file;
  const spaced =
    text[end] === " " ? { start, end: end + 1 } : { start: text[start - 1] === " " ? start - 1 : start, end };
  return { ...(source.linesOf(statement) ?? spaced), text: "" };
}

/** Puts a clause of the old program in the place of another. Whole lines bring their indentation and their comment. */
export function replacementOf({ source, statement }: Excerpt, old: Excerpt): Edit {
  const [lines, oldLines] = [source.linesOf(statement), old.source.linesOf(old.statement)];
  if (lines && oldLines) return { ...source.file.insertion(lines.start, textOfExcerpt(old)), end: lines.end };
  const text = old.source.file.text.slice(old.statement.start, old.statement.end);
  return { start: statement.start, end: statement.end, text: text.replace(/\r?\n/g, source.file.newline) };
}

/** One excerpt for each statement, in the order of their files. */
export function merged(excerpts: readonly Excerpt[]): Excerpt[] {
  const byStatement = new Map<Outlined, Excerpt>();
  for (const excerpt of excerpts) {
    const names = new Set([...(byStatement.get(excerpt.statement)?.names ?? []), ...excerpt.names]);
    byStatement.set(excerpt.statement, { ...excerpt, names: [...names] });
  }
  return [...byStatement.values()].sort((a, b) => a.statement.start - b.statement.start);
}

function isWhole(statement: Outlined, names: readonly string[]): boolean {
  return names.length === 0 || statement.names.every(({ text }) => names.includes(text));
}

/** The statement with another list of names. */
function listing({ file: { text } }: Source, statement: Outlined, names: readonly string[]): string {
  const [first, last] = [statement.names[0], statement.names[statement.names.length - 1]];
  return (
    text.slice(statement.start, first.start) +
    names.join(", ") +
    text.slice(last.start + last.text.length, statement.end)
  );
}
