import { type Program, type RelationId, versionsOf } from "@backout/datalog/model";
import { didYouMean } from "@backout/datalog/text";
import type { PatternPart, Tuple, TuplePattern } from "@backout/protocol";
import type { Store } from "@backout/store";
import { signatureOf, type Universe } from "../values/compound.js";
import { NAME } from "../values/cursor.js";
import { counted, Misfit } from "../values/misfit.js";
import { relationsByName, unknownRelation } from "../values/names.js";
import { patternWith } from "../values/patterns.js";
import { readPart } from "../values/read-value.js";
import { ListCursor } from "./list-cursor.js";

const WILDCARD = /_(?![\w?])/y;
const KEYWORD = /[+-]|[A-Za-z]+(?![\w?(])/y;
/** What holds no relation's name: a stretch of a symbol, or a branch. */
const SYMBOL_OR_BRANCH = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\$[\w?.]*/y;

/** One tuple, as `formatTuple` writes it. With `wildcards`, a value may be `_`, also inside a record or a branch. */
export function parseTuple(program: Program, store: Store, text: string, options?: { wildcards?: false }): Tuple;
export function parseTuple(
  program: Program,
  store: Store,
  text: string,
  options: { wildcards?: boolean },
): TuplePattern;
export function parseTuple(
  program: Program,
  store: Store,
  text: string,
  { wildcards = false }: { wildcards?: boolean } = {},
): TuplePattern {
  return readArgument(text, (cursor) => readPattern({ program, store }, cursor, wildcards));
}

/** Values that fit only the old program's relation of that name are a tuple of that one. */
export function readPattern(universe: Universe, cursor: ListCursor, wildcards: boolean): TuplePattern {
  const { program } = universe;
  const named = readRelation(program, cursor);
  const start = cursor.at;
  let first: { error: Misfit; at: number } | undefined;
  for (const relation of versionsOf(program, named).filter((id) => !program.relations[id].hidden)) {
    try {
      cursor.at = start;
      return patternWith(relation, readValues(universe, cursor, relation, wildcards));
    } catch (error) {
      if (!(error instanceof Misfit)) throw error;
      first ??= { error, at: cursor.at };
    }
  }
  cursor.at = first?.at ?? start;
  throw first?.error;
}

/** The relations that an update, a fault list or an argument names, in order. What is wrong in it is passed over. */
export function relationsNamedIn(program: Program, text: string): RelationId[] {
  const ids = relationsByName(program);
  const named = new Set<RelationId>();
  const cursor = new ListCursor(text);
  while (!cursor.isAtEnd()) {
    const name = cursor.match(NAME);
    if (name === undefined && cursor.match(SYMBOL_OR_BRANCH) === undefined) cursor.at++;
    const id = name === undefined ? undefined : ids.get(name);
    if (id !== undefined && cursor.take("(")) named.add(id);
  }
  return [...named];
}

export function readArgument<Result>(text: string, read: (cursor: ListCursor) => Result): Result {
  const cursor = new ListCursor(text);
  return cursor.reporting(() => {
    const result = read(cursor);
    if (!cursor.isAtEnd()) throw cursor.expected("the end", "Give one tuple in each argument.");
    return result;
  });
}

/** The meaning of the keyword or sign that comes next, in any case. `usage` tells what a line looks like. */
export function readKeyword<Meaning>(
  cursor: ListCursor,
  meanings: ReadonlyMap<string, Meaning>,
  usage: string,
): Meaning {
  cursor.skipBlanks();
  const start = cursor.at;
  const word = cursor.match(KEYWORD) ?? "";
  const meaning = meanings.get(word.toLowerCase());
  if (meaning !== undefined) return meaning;
  cursor.at = start;
  const suggestion = word === "" ? undefined : didYouMean(word, meanings.keys());
  throw cursor.expected("a keyword", suggestion === undefined ? usage : `${suggestion} ${usage}`);
}

/** `check` may refuse the relation, while the cursor is at its name. */
export function readRelation(program: Program, cursor: ListCursor, check?: (id: RelationId) => void): RelationId {
  const before = cursor.at;
  cursor.skipBlanks();
  const name = cursor.match(NAME);
  cursor.at = name === undefined ? before : cursor.at - name.length;
  if (name === undefined) throw cursor.expected("a tuple", 'Write it as in a program: edge(1, "a").');
  const relation = relationsByName(program).get(name);
  if (relation === undefined) throw unknownRelation(program, name);
  check?.(relation);
  cursor.at += name.length;
  return relation;
}

/** The values in their parentheses, and the full stop that may follow. */
export function readValues(universe: Universe, cursor: ListCursor, id: RelationId, wildcards: false): number[];
export function readValues(universe: Universe, cursor: ListCursor, id: RelationId, wildcards: boolean): PatternPart[];
export function readValues(universe: Universe, cursor: ListCursor, id: RelationId, wildcards: boolean): PatternPart[] {
  const declaration = universe.program.relations[id];
  const { name, attributes } = declaration;
  const expect = (mark: string): void => {
    if (cursor.take(mark)) return;
    const signature = signatureOf(universe.program, declaration);
    throw cursor.expected(`"${mark}"`, `${name} takes ${counted(attributes.length, "value")}: ${signature}.`);
  };
  const takeWildcard = (): boolean => {
    const start = cursor.at;
    cursor.skipBlanks();
    const isWildcard = cursor.match(WILDCARD) !== undefined;
    if (!isWildcard) cursor.at = start;
    if (!isWildcard || wildcards) return isWildcard;
    cursor.at--;
    throw new Misfit("a wildcard is not allowed here", "Write the value. Only a fault may have a _.");
  };
  expect("(");
  const values = attributes.map(({ type }, column) => {
    if (column > 0) expect(",");
    cursor.skipBlanks();
    return readPart(universe, cursor, type, takeWildcard);
  });
  expect(")");
  cursor.take(".");
  return values;
}
