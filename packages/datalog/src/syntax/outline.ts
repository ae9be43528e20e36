import { InputError } from "../errors.js";
import { Report } from "../report.js";
import { Abandoned, Cursor } from "./cursor.js";
import { parseFormula } from "./parse-formulas.js";
import { parseStatement } from "./parse-statements.js";
import { type Token, tokenize } from "./tokenize.js";
import type { Name, Statement } from "./tree.js";

/** A statement as it is written in one file, for those who edit that. Offsets are into the file's text. */
export interface Outlined {
  /** `clause`, or the directive, as in `.decl`. */
  readonly kind: string;
  readonly start: number;
  readonly end: number;
  /** What a directive declares or applies to, each with its offset. */
  readonly names: readonly { readonly text: string; readonly start: number }[];
  /** Every name in it. */
  readonly mentions: readonly string[];
}

/** The statements of one file, those in components included. No macro is expanded, and what needs that is left out. */
export function outlineOf(text: string): Outlined[] {
  const tokens = tokenize(text, "").filter(({ kind }) => kind !== "#line");
  const outline: Outlined[] = [];
  for (let at = 0; tokens[at].kind !== "end"; ) {
    const parsed = tokens[at].kind === ".comp" ? undefined : statementAt(tokens, at);
    if (parsed === undefined) {
      at = nextStart(tokens, at);
      continue;
    }
    const own = tokens.slice(at, parsed.end);
    const [first, last] = [own[0], own[own.length - 1]];
    const offsetOf = ({ position }: Name): number => own.find((it) => it.position === position)?.start ?? first.start;
    const names = [...new Set(parsed.statements.flatMap(subjectOf))];
    outline.push({
      kind: first.kind === "name" ? "clause" : first.kind,
      start: first.start,
      end: last.start + last.text.length,
      names: names.map((name) => ({ text: name.text, start: offsetOf(name) })),
      mentions: own.flatMap(({ kind, text }) => (kind === "name" ? [text] : [])),
    });
    at = parsed.end;
  }
  return outline;
}

function statementAt(tokens: readonly Token[], start: number): { statements: Statement[]; end: number } | undefined {
  const cursor = new Cursor(tokens, new Report(), parseFormula);
  cursor.index = start;
  try {
    return { statements: parseStatement(cursor, tokens[start].kind === ".override"), end: cursor.index };
  } catch (error) {
    if (error instanceof Abandoned || error instanceof InputError) return undefined;
    throw error;
  }
}

/** The first token of the next line, or the one after a brace. */
function nextStart(tokens: readonly Token[], from: number): number {
  let at = from + 1;
  const isSameLine = (): boolean => tokens[at].position.line === tokens[from].position.line;
  while (tokens[at].kind !== "end" && isSameLine() && !["{", "}"].includes(tokens[at - 1].kind)) at++;
  return at;
}

function subjectOf(statement: Statement): Name[] {
  return statement.kind === "directive" ? [statement.relation] : "name" in statement ? [statement.name] : [];
}
