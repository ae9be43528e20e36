/** A symbol that nothing has is usually a typo. */

import type { Program, TypeId } from "@backout/datalog/model";
import { nearestNames } from "@backout/datalog/text";
import type { Engine } from "@backout/evaluator";
import { symbolsOf } from "@backout/evaluator/rules";
import type { UnknownSymbol } from "@backout/explain";
import { parseTuple, type TuplePattern } from "@backout/facts";
import { fieldsOf, type Typed, type TypedPart, unpackCompound } from "@backout/facts/values";
import { partsOf, State } from "@backout/store";
import type { Subject } from "./subject.js";

export type { UnknownSymbol };

const MOST_NEAREST = 3;
/** A shorter text is a part of too many symbols for that to mean anything. */
const LEAST_PART = 4;

/** Those of the symbols that neither the program's text nor any evaluated relation has, before or after the update. */
export function unknownSymbols({ engine }: Subject, symbols: readonly string[]): UnknownSymbol[] {
  const { program, store } = engine;
  if (symbols.length === 0) return [];
  const written = new Set(symbolsOf([...program.rules, ...program.subsumptions].filter(({ text }) => text !== "")));
  const sought = [...new Set(symbols)].filter((symbol) => !written.has(symbol));
  const ids = sought.map((symbol) => store.symbols.find(symbol));
  const isUsed = usedSymbols(engine, ids);
  const unknown = sought.filter((_, at) => !isUsed[ids[at]]);
  if (unknown.length === 0) return [];
  const known = new Set(written);
  for (let id = 0; id < isUsed.length; id++) if (isUsed[id]) known.add(store.symbols.text(id));
  return unknown.map((symbol) => ({ symbol, nearest: nearestSymbols(symbol, known) }));
}

export function unknownSymbolsOf(subject: Subject, tuple: string): UnknownSymbol[] {
  const { engine } = subject;
  return unknownSymbols(
    subject,
    symbolsIn(engine, parseTuple(engine.program, engine.store, tuple, { wildcards: true })),
  );
}

/** At any depth. */
function symbolsIn(engine: Engine, pattern: TuplePattern): string[] {
  const { program, store } = engine;
  const { attributes } = program.relations[pattern.relation];
  const parts: TypedPart[] = partsOf(pattern).map((part, column) => ({ type: attributes[column].type, part }));
  const symbols: string[] = [];
  const visit = symbolVisitor(engine, (id) => symbols.push(store.symbols.text(id)));
  for (const { type, part } of parts) {
    if (typeof part === "object") parts.push(...fieldsOf(program, type, part).fields);
    else if (part !== undefined) visit(type, part);
  }
  return symbols;
}

/** Misspellings, or else the shortest symbols that have it as a part, as a method's signature has its name. */
function nearestSymbols(symbol: string, known: ReadonlySet<string>): string[] {
  const nearest = nearestNames(symbol, known, (text) => text);
  if (nearest.length > 0 || symbol.length < LEAST_PART) return nearest;
  const part = symbol.toLowerCase();
  const wholes = [...known].filter((text) => text.toLowerCase().includes(part));
  return wholes.sort((a, b) => a.length - b.length).slice(0, MOST_NEAREST);
}

/** By id, whether a tuple has the symbol. It is complete unless all of `sought` are found. Facts have most, so they come first. */
function usedSymbols(engine: Engine, sought: readonly number[]): Uint8Array {
  const { program, store } = engine;
  const isUsed = new Uint8Array(store.symbols.size);
  const visit = symbolVisitor(engine, (id) => {
    isUsed[id] = 1;
  });
  const holders = new Set(program.relations.map(({ factsIn }) => factsIn));
  const ids = [...program.relations.keys()].sort((a, b) => Number(holders.has(b)) - Number(holders.has(a)));
  // A demand of magic sets has the very symbols that are asked about.
  for (const id of ids.filter((it) => !program.relations[it].hidden || isClasses(program, it) || holders.has(it))) {
    if (sought.every((symbol) => isUsed[symbol])) break;
    const relation = store.relations[id];
    for (const [column, { type }] of program.relations[id].attributes.entries()) {
      if (!["symbol", "record", "adt"].includes(program.types[type].kind)) continue;
      for (let row = 0; row < relation.size; row++)
        if ((relation.state[row] & (State.before | State.after)) !== 0) visit(type, relation.value(row, column));
    }
  }
  return isUsed;
}

function isClasses({ relations }: Program, id: number): boolean {
  return relations[id].links !== undefined;
}

/** Gives a function that finds the symbols in a value. It goes into each record once. */
function symbolVisitor({ program, store }: Engine, found: (id: number) => void): (type: TypeId, bits: number) => void {
  const seen: Uint8Array[] = [];
  const pending: Typed[] = [];
  const step = (type: TypeId, bits: number): void => {
    const declared = program.types[type];
    if (declared.kind === "symbol") found(bits);
    if (declared.kind !== "record" && declared.kind !== "adt") return;
    seen[type] ??= new Uint8Array(store.records.size + 1);
    if (seen[type][bits] !== 0) return;
    seen[type][bits] = 1;
    pending.push(...(unpackCompound(store, declared, bits)?.fields ?? []));
  };
  return (type, bits) => {
    step(type, bits);
    for (let next = pending.pop(); next; next = pending.pop()) step(next.type, next.bits);
  };
}
