import { InputError, type Program } from "@backout/datalog/model";
import { Misfit, relationNamed, valueDecoder, valueEncoder } from "@backout/facts/values";
import type { Schema, Store } from "@backout/store";

/** The names and the types that a program declares. */
export function schemaOf(program: Program, store: Store): Schema {
  const { relations, rules } = program;
  return {
    idOf: (name) => relationNamed(program, name),
    nameOf: (id) => relations[id].name,
    factsIn(id) {
      const { name, factsIn } = relations[id];
      if (factsIn !== undefined || !rules.some(({ head }) => head.relation === id)) return factsIn ?? id;
      throw new InputError({ message: `${name} is derived, and takes no facts`, mend: `Add ".input ${name}".` });
    },
    encode(id, column, value) {
      try {
        return valueEncoder({ program, store }, relations[id].attributes[column])(value);
      } catch (error) {
        throw error instanceof Misfit ? error.at(undefined) : error;
      }
    },
    decode: (id, column, bits) => valueDecoder({ program, store }, relations[id].attributes[column].type)(bits),
  };
}
