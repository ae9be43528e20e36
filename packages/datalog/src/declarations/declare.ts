import type { Report } from "../report.js";
import { type FlatStatement, statementsOf } from "../syntax/tree.js";
import { declareFunctors, type NamedFunctor } from "./functors.js";
import { declareRelations, type NamedRelation } from "./relations.js";
import { declareTypes, type Types } from "./types.js";

/** What the names in a clause can mean. */
export interface Declarations {
  readonly types: Types;
  readonly relations: ReadonlyMap<string, NamedRelation>;
  readonly functors: ReadonlyMap<string, NamedFunctor>;
  /** `.pragma "legacy"`: a head may take a value of a wider type than it declares. */
  readonly legacy: boolean;
  /** The same for two programs that have the same types and functors, with the same ids. */
  readonly vocabulary: string;
}

export function declare(statements: readonly FlatStatement[], eraseSubtypes: boolean, report: Report): Declarations {
  const types = declareTypes(statementsOf(statements, "type"), eraseSubtypes, report);
  const legacy = statementsOf(statements, "pragma").some(({ key }) => key === "legacy");
  const spelled = [eraseSubtypes, legacy, statementsOf(statements, "type"), statementsOf(statements, "functor")];
  return {
    types,
    relations: declareRelations(statements, types, report),
    functors: declareFunctors(statementsOf(statements, "functor"), types, report),
    legacy,
    vocabulary: JSON.stringify(spelled, (key, value) => (key === "position" ? undefined : value)),
  };
}

/** Looks up a name that `checkUses` has passed. */
export function known<Value>(declared: ReadonlyMap<string, Value | undefined>, name: string): Value {
  const value = declared.get(name);
  if (value === undefined) throw new Error(`${name} was used before it was checked`);
  return value;
}
