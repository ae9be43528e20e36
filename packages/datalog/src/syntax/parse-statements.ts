import type { Report } from "../report.js";
import { didYouMean } from "../text/spelling.js";
import { readString } from "./constants.js";
import { Abandoned, Cursor } from "./cursor.js";
import { parseClause } from "./parse-clauses.js";
import { parseFormula } from "./parse-formulas.js";
import { parseDirectives, parseRelations } from "./parse-relations.js";
import { parseType, refuseLattice } from "./parse-types.js";
import { DIRECTIVES, type Token } from "./tokenize.js";
import {
  type Component,
  type ComponentReference,
  type FunctorStatement,
  isBodiless,
  type Name,
  type PragmaStatement,
  type Statement,
} from "./tree.js";

/** The others stand for flags of Soufflé's that change no result. */
const ACTIVE_PRAGMAS = [
  "fact-dir",
  "output-dir",
  "legacy",
  "inline-exclude",
  "suppress-warnings",
  "magic-transform",
  "magic-transform-exclude",
];

/** Reports every statement that is not well-formed, and leaves it out. */
export function parseStatements(tokens: readonly Token[], report: Report): Statement[] {
  return parseBlock(new Cursor(tokens, report, parseFormula), false);
}

function parseBlock(cursor: Cursor, inComponent: boolean): Statement[] {
  const statements: Statement[] = [];
  const { depth } = cursor;
  while (!cursor.at("end") && !(inComponent && cursor.at("}"))) {
    const start = cursor.index;
    try {
      for (const statement of recallStatement(cursor, inComponent)) statements.push(statement);
    } catch (error) {
      if (!(error instanceof Abandoned)) throw error;
      cursor.depth = depth;
      cursor.aggregateDepth = 0;
      skipStatement(cursor, start, inComponent);
    }
  }
  return statements;
}

/** By their first token. */
const parsed = new WeakMap<
  Token,
  { tokens: readonly Token[]; statements: Statement[]; replay(report: Report): void }
>();
/** Where a statement ends is told by so many tokens after it. */
const LOOKAHEAD = 3;

/** The very statements that the same tokens gave before. A component is parsed anew, and its statements are recalled. */
function recallStatement(cursor: Cursor, inComponent: boolean): Statement[] {
  const { index, tokens, report } = cursor;
  const first = tokens[index];
  if (first.kind !== "name" && first.kind !== ".decl") return parseStatement(cursor, inComponent);
  const known = parsed.get(first);
  if (known?.tokens.every((token, at) => token === cursor.peek(at))) {
    cursor.index += known.tokens.length - LOOKAHEAD;
    known.replay(report);
    return known.statements;
  }
  const { result: statements, replay } = report.recording(() => parseStatement(cursor, inComponent));
  if (statements[0].kind === "clause" && isBodiless(statements[0])) return statements;
  const following = Array.from({ length: LOOKAHEAD }, (_, at) => cursor.peek(at));
  if (replay) parsed.set(first, { tokens: [...tokens.slice(index, cursor.index), ...following], statements, replay });
  return statements;
}

/** Moves to a directive, to the first line that starts after a full stop, or to the brace that closes the component. */
function skipStatement(cursor: Cursor, start: number, inComponent: boolean): void {
  const failed = Math.max(cursor.index, start + 1);
  let braces = 0;
  for (cursor.index = start; !cursor.at("end"); ) {
    const passed = cursor.next();
    braces += passed.kind === "{" ? 1 : passed.kind === "}" ? -1 : 0;
    if (cursor.index < failed) continue;
    const { kind, position } = cursor.peek();
    const inBrokenComponent = braces > 0 && cursor.tokens[start].kind === ".comp";
    const startsStatement = DIRECTIVES.has(kind) || (passed.kind === "." && position.line !== passed.position.line);
    if (startsStatement && kind !== ".plan" && !inBrokenComponent) return;
    if (kind === "}" && braces === 0 && inComponent) return;
  }
}

export function parseStatement(cursor: Cursor, inComponent: boolean): Statement[] {
  const { kind, position } = cursor.peek();
  if (inComponent ? kind === ".functor" || kind === ".pragma" : kind === ".override") {
    const [wrong, right] = inComponent ? ["inside", "out of"] : ["outside", "into"];
    cursor.abandon(position, `${kind} cannot stand ${wrong} a component`, `Move it ${right} the component.`);
  }
  switch (kind) {
    case "name":
      return [parseClause(cursor)];
    case ".decl":
      return parseRelations(cursor);
    case ".type":
    case ".number_type":
    case ".symbol_type":
      return [parseType(cursor)];
    case ".input":
    case ".output":
    case ".printsize":
    case ".limitsize":
      return parseDirectives(cursor);
    case ".comp":
      return [parseComponent(cursor)];
    case ".init": {
      cursor.next();
      const name = cursor.name("an instance's name");
      cursor.expect("=");
      return [{ kind: "init", name, component: parseReference(cursor) }];
    }
    case ".override":
      cursor.next();
      return [{ kind: "override", name: cursor.name("a relation's name") }];
    case ".functor":
      return [parseFunctor(cursor)];
    case ".pragma":
      return [parsePragma(cursor)];
    case ".lattice":
      return refuseLattice(cursor);
    case ".plan":
      return cursor.abandon(position, "this .plan follows no rule", "Put it directly after the rule that it is for.");
  }
  if (kind === "." && cursor.at("name", 1)) {
    const written = `.${cursor.peek(1).text}`;
    const mend = didYouMean(cursor.peek(1).text, DIRECTIVES) ?? "A directive's name is followed by a space.";
    cursor.abandon(position, `${written} is not a directive`, mend);
  }
  return cursor.unexpected("a clause or a directive");
}

function parseComponent(cursor: Cursor): Component {
  cursor.descend();
  cursor.next();
  const { name, arguments: parameters } = parseReference(cursor);
  const bases = cursor.accept(":") ? cursor.separated(",", () => parseReference(cursor)) : [];
  cursor.expect("{");
  const statements = parseBlock(cursor, true);
  if (!cursor.accept("}"))
    cursor.abandon(name.position, `the component ${name.text} is never closed`, "End it with }.");
  cursor.depth--;
  return { kind: "component", name, parameters: parameters.map(({ text }) => text), bases, statements };
}

function parseReference(cursor: Cursor): ComponentReference {
  const name = cursor.name("a component's name");
  if (!cursor.accept("<")) return { name, arguments: [] };
  const names = cursor.separated(",", () => cursor.name("a type's or a component's name"));
  cursor.expect(">", '"," or ">"');
  return { name, arguments: names };
}

function parseFunctor(cursor: Cursor): FunctorStatement {
  cursor.next();
  const name = cursor.name("a functor's name");
  const parameters = cursor.enclosed("(", ")", (): Name => {
    if (cursor.at("name") && cursor.at(":", 1)) cursor.index += 2;
    return cursor.qualifiedName("a type");
  });
  cursor.expect(":", '":" and the type of the result');
  const result = cursor.qualifiedName("a type");
  return { kind: "functor", name, parameters, result, stateful: cursor.accept("stateful") };
}

function parsePragma(cursor: Cursor): PragmaStatement {
  const { position } = cursor.next();
  const key = readString(cursor.expect("string", "an option's name in quotes"), cursor.report);
  const value = cursor.at("string") ? readString(cursor.next(), cursor.report) : "";
  const meant = ACTIVE_PRAGMAS.includes(key) ? undefined : didYouMean(key, ACTIVE_PRAGMAS);
  if (meant !== undefined) cursor.report.warn(position, `the pragma ${key} has no effect`, meant);
  return { kind: "pragma", key, value, position };
}
