/** A query is evaluated by an engine of its own, on a store that borrows the problem's relations. So it leaves nothing in them. */

import { compileQuery } from "@backout/datalog";
import { InputError, type Program, type RelationId, strataBehind, versionsOf } from "@backout/datalog/model";
import { Engine } from "@backout/evaluator";
import { rowOrder, sortPausably } from "@backout/evaluator/internal";
import { symbolsOf } from "@backout/evaluator/rules";
import { decodeTuple, type Value } from "@backout/facts";
import { bindFunctors, requireFunctors } from "@backout/functors";
import { numberedProgram, rulesWithOrd } from "@backout/ord";
import type { Side } from "@backout/protocol";
import { Relation, State, type Store } from "@backout/store";
import { type Call, mapPausing } from "./call.js";
import type { CallOptions } from "./options.js";
import { requireAfter, requireEvaluated, type Subject } from "./subject.js";
import { type UnknownSymbol, unknownSymbols } from "./unknown-symbols.js";

export interface QueryOptions extends CallOptions {
  /** `after` by default. */
  readonly state?: "before" | "after";
  /** The most rows to give. By default, all. */
  readonly limit?: number;
}

export interface QueryResult {
  /** In the order in which they first stand. */
  readonly variables: readonly string[];
  /** Distinct, and sorted by their values. A query without variables has one empty row if it holds. */
  readonly rows: readonly Readonly<Record<string, Value>>[];
  /** How many there are without the limit. */
  readonly count: number;
  /** Where there is no row: the symbols that the query looks up and that nothing has. */
  readonly unknownSymbols: readonly UnknownSymbol[];
}

export async function query(subject: Subject, text: string, options: QueryOptions, call: Call): Promise<QueryResult> {
  const { state = "after", limit = Number.POSITIVE_INFINITY } = options;
  if (state !== "before" && state !== "after")
    throw new InputError({ message: `there is no state ${state}`, mend: "Use before or after." });
  if (!(limit >= 1 && (Number.isInteger(limit) || limit === Number.POSITIVE_INFINITY)))
    throw new InputError({ message: `the limit cannot be ${limit}`, mend: "Give a whole number, from 1." });
  if (state === "after") requireAfter(subject);
  const { engine, relation } = engineFor(subject, text, state);
  const { program, store } = engine;
  call.watch(engine, "answer");
  engine.watch.task = "answering the query";
  await subject.states.visit(state, () => engine.evaluate());

  const variables = program.relations[relation].attributes.map(({ name }) => name);
  const found = store.relations[relation];
  const rows = await mapPausing(engine, await firstRows(engine, relation, limit), (row) => {
    const values = decodeTuple(program, store, { relation, values: found.tuple(row) });
    return Object.fromEntries(variables.map((name, column) => [name, values[column]]));
  });
  const unknown = rows.length > 0 ? [] : unknownSymbols(subject, symbolsLookedUp(program, relation));
  return { variables, rows, count: found.count(State.current), unknownSymbols: unknown };
}

function engineFor(subject: Subject, text: string, side: Side): { engine: Engine; relation: RelationId } {
  const { engine: owner, programs, options } = subject;
  const named = new Map(owner.program.relations.map(({ name }, id) => [name, id]));
  const idOf = (name: string): RelationId | undefined => {
    const id = named.get(name);
    return id === undefined ? id : versionsOf(owner.program, id).at(side === "before" ? -1 : 0);
  };
  const written = programs.sides?.[side] ?? programs.program;
  const compiled = compileQuery(written, text, (name) => owner.store.views.has(idOf(name) ?? -1));
  const { relation } = compiled;
  const whole = numberedAs(subject, compiled.program);

  // Whatever the query's own rules do not derive is the problem's relation of that name.
  const isBorrowed = ({ name, hidden, links }: Program["relations"][number], id: RelationId): boolean =>
    hidden ? links !== undefined || name === "@numbering" : id !== relation;
  const borrowed = whole.relations.map(isBorrowed);
  const strata = whole.strata.map((it) => (borrowed[it.relations[0]] ? { ...it, rules: [], recursive: false } : it));
  const program = { ...whole, strata };
  for (const id of strataBehind(program, [relation]).flatMap((index) => strata[index].relations)) {
    const { name, hidden } = program.relations[id];
    if (hidden || !borrowed[id]) continue;
    const source = idOf(name);
    if (source === undefined)
      throw new InputError({ message: `${name} has no tuples of its own`, mend: "Ask about a relation that uses it." });
    requireEvaluated(subject, { relation: source });
  }
  const relations = program.relations.map(({ name, attributes }, id) => {
    const source = borrowed[id] ? idOf(name) : undefined;
    return source === undefined ? new Relation(attributes.length) : owner.store.relations[source];
  });
  // It has the same symbols, records and numberings.
  const store: Store = Object.assign(Object.create(owner.store), { relations, views: new Map() });
  const functors = bindFunctors(program, store, options);
  const engine = new Engine(program, store, { relations: [relation], expectsUpdates: false, functors });
  requireFunctors(engine, options);
  engine.watch.limits = owner.watch.limits;
  return { engine, relation };
}

/** Where each state has a numbering for `ord`, the query reads it as the program's rules do. */
function numberedAs({ states }: Subject, program: Program): Program {
  if (states.numbering === undefined || rulesWithOrd(program).length === 0) return program;
  const numbered = numberedProgram(program);
  if (numbered.types.every((type) => program.types[type].kind === "symbol")) return numbered.program;
  throw new InputError({
    message: "a query cannot take ord of a record while the program's rules use ord",
    mend: "Compare the record's fields, or give --ord stable.",
  });
}

/** In order. With a limit, no more than twice as many are sorted at a time, and most rows cost one comparison. */
async function firstRows({ program, store, watch }: Engine, id: RelationId, limit: number): Promise<number[]> {
  const types = program.relations[id].attributes.map(({ type }) => type);
  const order = rowOrder(program, store, store.relations[id], types);
  let first: number[] = [];
  let last: number | undefined;
  for (const row of store.relations[id].rows(State.current)) {
    if (watch.tick(1)) await watch.pause();
    if ((last !== undefined && order(row, last) > 0) || first.push(row) < 2 * limit) continue;
    first = first.sort(order).slice(0, limit);
    last = first.at(-1);
  }
  const rows = Int32Array.from(first);
  await watch.pace(sortPausably(rows, order, watch));
  return Array.from(rows).slice(0, limit);
}

/** Not the parts and patterns that a functor or a test is given. */
function symbolsLookedUp({ rules }: Program, relation: RelationId): string[] {
  const own = rules.filter(({ head }) => head.relation === relation);
  return symbolsOf(own.map((rule) => ({ ...rule, body: rule.body.filter(isLookup) })));
}

function isLookup(literal: Program["rules"][number]["body"][number]): boolean {
  if (literal.kind === "equality") return !("operands" in literal.left || "operands" in literal.right);
  return literal.kind === "atom" || literal.kind === "record";
}
