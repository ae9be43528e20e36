import { type FunctorDeclaration, InputError } from "@backout/datalog/model";
import type { Functor } from "@backout/evaluator";
import type { Universe } from "@backout/facts/values";
import { failedCall } from "../failure.js";
import type { Library } from "./libraries.js";
import { running, watchExceptions } from "./running-call.js";
import { hasKnownLayout, tableObjects } from "./table-objects.js";
import { nativeTables } from "./tables.js";
import { plainPassage, statefulPassage } from "./values.js";

/** The library's function of the functor's name, called as Soufflé calls it. */
export function nativeFunctor(universe: Universe, declaration: FunctorDeclaration, library: Library): Functor {
  const { name, stateful, position } = declaration;
  if (stateful && !hasKnownLayout(library)) {
    throw new InputError({
      position,
      message: `the stateful functor ${name} can be called only on 64-bit Linux, in a library built with libstdc++`,
      mend: `Export a function ${name} from a JavaScript module, and name that with --functors beside -l.`,
    });
  }
  const passageOf = stateful ? statefulPassage : plainPassage;
  const parameters = declaration.parameters.map((type) => passageOf(universe, type));
  const result = passageOf(universe, declaration.result);
  const tables = stateful ? tableObjects(nativeTables(universe.program)) : [];
  const types = [...tables.map(() => "void *"), ...parameters.map(({ type }) => type)];
  const call = library.function(name, result.type, types);
  watchExceptions(library);

  let current: readonly number[] = [];
  const describe = (error: unknown) => failedCall(universe, declaration, current, error);
  const values: unknown[] = [...tables];
  return (operands) => {
    for (let at = 0; at < parameters.length; at++) values[tables.length + at] = parameters[at].toNative(operands[at]);
    current = operands;
    running.describe = describe;
    running.error = undefined;
    try {
      const value = call(...values);
      if (running.error !== undefined) throw running.error;
      return result.fromNative(value);
    } finally {
      running.describe = undefined;
    }
  };
}
