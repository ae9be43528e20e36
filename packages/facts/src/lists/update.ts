import type { Diagnostic, Position, Program, RelationId } from "@backout/datalog/model";
import { didYouMean } from "@backout/datalog/text";
import type { Change } from "@backout/protocol";
import { State, type Store } from "@backout/store";
import { readTextFile } from "../reading/text-file.js";
import type { Universe } from "../values/compound.js";
import { decodeTuple } from "../values/decode.js";
import { formatTuple } from "../values/format.js";
import { Misfit } from "../values/misfit.js";
import { ListCursor } from "./list-cursor.js";
import { readArgument, readKeyword, readRelation, readValues } from "./tuple.js";

export interface ParsedUpdate {
  readonly changes: (Change & { readonly position: Position })[];
  readonly warnings: Diagnostic[];
}

const OPERATIONS = new Map<string, Change["op"]>([
  ["insert", "insert"],
  ["remove", "remove"],
  ["+", "insert"],
  ["-", "remove"],
]);
const KEYWORDS = new Map<string, Change["op"] | "commit">([...OPERATIONS, ["commit", "commit"]]);

/** The net effect of the lines, taken in order, on the facts in `State.current`. */
export function parseUpdate(program: Program, store: Store, text: string, file: string): ParsedUpdate {
  const net = new Map<string, ParsedUpdate["changes"][number]>();
  const warnings: Diagnostic[] = [];
  eachChange({ program, store }, new ListCursor(text, file), (change, position) => {
    const { op, relation, values } = change;
    const key = `${relation} ${values.join()}`;
    const earlier = net.get(key);
    const isPresent = earlier === undefined ? isFact(store, change) : earlier.op === "insert";
    if (isPresent === (op === "insert")) warnings.push(changesNothing({ program, store }, change, position, earlier));
    else if (earlier === undefined) net.set(key, { op, relation, values, position });
    else net.delete(key);
  });
  return { changes: [...net.values()], warnings };
}

/** Throws what `parseUpdate` would. */
export function checkUpdate(program: Program, store: Store, text: string, file: string): void {
  eachChange({ program, store }, new ListCursor(text, file), () => {});
}

function eachChange(universe: Universe, cursor: ListCursor, take: (change: Change, position: Position) => void): void {
  cursor.reporting(() => {
    while (!cursor.isAtEnd()) {
      const position = cursor.position();
      const op = readKeyword(cursor, KEYWORDS, "A line of an update is insert TUPLE, remove TUPLE or commit.");
      if (op === "commit") cursor.take(".");
      else take(readChange(universe, cursor, op), position);
    }
  });
}

export function readUpdate(
  program: Program,
  store: Store,
  path: string,
  { encoding }: { encoding?: string } = {},
): ParsedUpdate {
  return parseUpdate(program, store, readTextFile(store, path, encoding), path);
}

/** One change: `insert T`, `remove T`, `+T` or `-T`. It is not held against the facts. */
export function parseChange(program: Program, store: Store, text: string): Change {
  return readArgument(text, (cursor) => {
    const op = readKeyword(cursor, OPERATIONS, "A change is insert TUPLE, remove TUPLE, +TUPLE or -TUPLE.");
    return readChange({ program, store }, cursor, op);
  });
}

/** The text of an update file with these changes. */
export function formatUpdate(program: Program, store: Store, changes: readonly Change[]): string {
  return `${changes.map((change) => `${change.op} ${formatFact({ program, store }, change)}\n`).join("")}commit\n`;
}

function readChange(universe: Universe, cursor: ListCursor, op: Change["op"]): Change {
  const { program } = universe;
  const named = readRelation(program, cursor, (id) => factsOf(program, id));
  return { op, relation: factsOf(program, named), values: readValues(universe, cursor, named, false) };
}

function factsOf(program: Program, id: RelationId): RelationId {
  const { name, factsIn } = program.relations[id];
  if (factsIn !== undefined) return factsIn;
  const inputs = program.relations.filter((other) => other.factsIn !== undefined && !other.hidden);
  const names = inputs.map((input) => input.name);
  throw new Misfit(
    `${name} is not an input, so an update cannot change it`,
    didYouMean(name, names) ?? `Change the facts that it is derived from, or add .input ${name} to the program.`,
  );
}

function isFact(store: Store, { relation, values }: Change): boolean {
  const row = store.relations[relation].find(values);
  return row >= 0 && (store.relations[relation].state[row] & State.current) !== 0;
}

/** Under the input's name, also where a hidden relation holds the facts. */
function formatFact({ program, store }: Universe, change: Change): string {
  const holder = program.relations[change.relation];
  const input = holder.hidden ? program.relations.find((it) => it.factsIn === change.relation && !it.hidden) : holder;
  return formatTuple((input ?? holder).name, decodeTuple(program, store, change));
}

function changesNothing(
  universe: Universe,
  change: Change,
  position: Position,
  earlier: { position: Position } | undefined,
): Diagnostic {
  const cause = change.op === "insert" ? "is a fact already" : "is not a fact";
  const reason = earlier === undefined ? cause : `is the same change as on line ${earlier.position.line}`;
  return {
    position,
    message: `this changes nothing: ${formatFact(universe, change)} ${reason}`,
    mend: "Check the values, or delete the line.",
  };
}
