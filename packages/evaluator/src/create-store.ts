import { type Program, type Rule, someTermWithin } from "@backout/datalog/model";
import { Store, WordTable } from "@backout/store";
import { schemaOf } from "./schema.js";

/**
 * An empty store for a program: `relations[id]` is that of `program.relations[id]`. The program's own symbols get the
 * first ids, as in Soufflé, so that their `ord` depends on neither the facts nor the plans.
 */
export function createStore(program: Program): Store {
  const store = emptyStore(program);
  store.schema = schemaOf(program, store);
  for (const text of symbolsOf([...program.rules, ...program.subsumptions])) store.symbols.intern(text);
  return store;
}

/** Without even the program's symbols. */
export function emptyStore({ relations, wordSize }: Program, words = wordSize && new WordTable()): Store {
  return new Store(
    relations.map(({ attributes }) => attributes.length),
    words,
  );
}

/** In the order in which they are numbered, with repeats. */
export function symbolsOf(rules: readonly Rule[]): string[] {
  const symbols: string[] = [];
  for (const { head, body } of rules) {
    someTermWithin([head, ...body], (term) => {
      if (term.kind === "symbol") symbols.push(term.text);
      return false;
    });
  }
  return symbols;
}
