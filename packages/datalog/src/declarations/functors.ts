import type { FunctorDeclaration } from "../program.js";
import type { Report } from "../report.js";
import type { FunctorStatement } from "../syntax/tree.js";
import { isPrimitive, type NamedType } from "../typing/hierarchy.js";
import { firstOfEachName } from "./names.js";
import { findType, type Types } from "./types.js";

export interface NamedFunctor {
  readonly id: number;
  readonly parameters: readonly NamedType[];
  readonly result: NamedType;
  readonly declaration: FunctorDeclaration;
}

export function declareFunctors(
  statements: readonly FunctorStatement[],
  types: Types,
  report: Report,
): Map<string, NamedFunctor> {
  const functors = new Map<string, NamedFunctor>();
  for (const statement of firstOfEachName(statements, "functor", report)) {
    const { text: name, position } = statement.name;
    const parameters = statement.parameters.flatMap((parameter) => findType(parameter, types, report) ?? []);
    const result = findType(statement.result, types, report);
    if (!result) continue;
    if (!statement.stateful && [...parameters, result].some(({ kind }) => !isPrimitive(kind))) {
      report.error(
        position,
        `the functor ${name} takes or gives a record or an ADT`,
        "Add stateful to its declaration.",
      );
    }
    const { stateful } = statement;
    const declaration = {
      name,
      parameters: parameters.map(({ base }) => base),
      result: result.base,
      stateful,
      position,
    };
    functors.set(name, { id: functors.size, parameters, result, declaration });
  }
  return functors;
}
