import { isSameClause } from "@backout/datalog";
import { InputError } from "@backout/datalog/model";
import { parseTuple, type TuplePattern } from "@backout/facts";
import { rowsMatching, State } from "@backout/store";
import type { Change } from "../options.js";
import { formatChange, type Subject } from "../subject.js";
import { readingsOf } from "../versions.js";

const OPERATION = /^\s*(?:(insert|remove)\s+(?!\()|([+-])\s*)/i;
/** `%` starts a comment after a tuple, and is an operator in a rule, where it stands inside brackets or after the `:-`. */
const SYMBOL_OR_COMMENT = /"[^"\\]*(?:\\.[^"\\]*)*"|\/\*[\s\S]*?\*\/|(?:\/\/|#).*|%(?<=^[^()]*\([^()]*\)[\s.]*%).*/g;

/** Finds the changes of the update that a user's text names. */
export class Selector {
  /** By relation and the columns that are given, so that many patterns of one kind cost one pass over the changes. */
  private readonly indexes = new Map<string, Map<string, number[]>>();
  private byRelation: Map<number, number[]> | undefined;

  constructor(readonly subject: Subject) {}

  /** `named` is a tuple, in which a value may be `_`, a rule or a declaration. `insert`, `remove`, `+` or `-` may come first. */
  select(named: string | Change): number[] {
    const whole =
      typeof named === "string" ? named : "rule" in named ? `${named.op} ${named.rule}` : formatChange(named);
    const [prefix = "", word, sign] = OPERATION.exec(whole) ?? [];
    const op = word?.toLowerCase() ?? (sign && (sign === "+" ? "insert" : "remove"));
    const text = whole.slice(prefix.length);
    const matches = text.trimStart().startsWith(".")
      ? this.declarations(text)
      : this.isRule(text)
        ? this.rules(text)
        : this.tuplesOrFacts(text);
    return matches.filter((at) => op === undefined || this.subject.changes[at].op === op);
  }

  private isRule(text: string): boolean {
    return /:-|<=/.test(text.replace(SYMBOL_OR_COMMENT, ""));
  }

  /** A fact in the program's text changes as a rule does. */
  private tuplesOrFacts(text: string): number[] {
    const { program, store } = this.subject.engine;
    const facts = attempt(() => this.rules(text));
    const pattern =
      facts.length > 0
        ? attempt(() => [parseTuple(program, store, text, { wildcards: true })])
        : [parseTuple(program, store, text, { wildcards: true })];
    const readings = pattern.flatMap((tuple) => readingsOf(program, store, tuple));
    return [...facts, ...readings.flatMap((tuple) => this.tuples(tuple))];
  }

  private rules(text: string): number[] {
    const { ruleChanges } = this.subject.programs;
    return ruleChanges.flatMap((it, at) => (!it.text.startsWith(".") && isSameClause(it.text, text) ? [at] : []));
  }

  private declarations(text: string): number[] {
    const bare = (spaced: string): string => spaced.replace(/\s/g, "");
    return this.subject.programs.ruleChanges.flatMap((change, at) => (bare(change.text) === bare(text) ? [at] : []));
  }

  private tuples({ relation, values, shapes }: TuplePattern): number[] {
    const { changes } = this.subject.states;
    const { program, store } = this.subject.engine;
    const holder = program.relations[relation].factsIn;
    if (shapes !== undefined && holder !== undefined) {
      const rows = rowsMatching(store, { relation: holder, values, shapes }, State.before | State.after);
      const tuples = Array.from(rows, (row) => store.relations[holder].tuple(row));
      return tuples.flatMap((values) => this.tuples({ relation, values })).sort((a, b) => a - b);
    }
    const given = values.flatMap((value, column) => (value === undefined ? [] : [column]));
    const keyOf = (tuple: TuplePattern["values"]): string => given.map((column) => tuple[column]).join();
    this.byRelation ??= groupBy(changes.keys(), (at) => changes[at].relation);
    const kind = `${holder} ${given}`;
    const index =
      this.indexes.get(kind) ?? groupBy(this.byRelation.get(holder ?? -1) ?? [], (at) => keyOf(changes[at].values));
    this.indexes.set(kind, index);
    return index.get(keyOf(values)) ?? [];
  }
}

function groupBy<Key>(places: Iterable<number>, keyOf: (at: number) => Key): Map<Key, number[]> {
  const groups = new Map<Key, number[]>();
  for (const at of places) {
    const key = keyOf(at);
    if (!groups.get(key)?.push(at)) groups.set(key, [at]);
  }
  return groups;
}

function attempt<Item>(read: () => Item[]): Item[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}
