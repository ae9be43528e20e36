import {
  type Diagnostic,
  type FunctorDeclaration,
  InputError,
  type Program,
  type RelationId,
  someTermWithin,
} from "@backout/datalog/model";
import type { Engine, Functor } from "@backout/evaluator";
import type { Universe } from "@backout/facts/values";
import type { Store } from "@backout/store";
import type { CallLog } from "./calls.js";
import { failedCall } from "./failure.js";
import { type LibraryOptions, librariesOf } from "./native/libraries.js";
import { nativeFunctor } from "./native/native-functor.js";
import { remembered } from "./remembered.js";
import { type Script, scriptedFunctor } from "./scripted.js";

export interface FunctorOptions extends LibraryOptions {
  /** These take precedence over the libraries. */
  readonly functors?: Readonly<Record<string, Script>>;
}

/** A program's functors, on the int32s of `store`. Each is looked for when it is first called. `logs` take their calls. */
export function bindFunctors(
  program: Program,
  store: Store,
  options: FunctorOptions,
  logs?: readonly CallLog[],
): Functor[] {
  const universe = { program, store };
  return program.functors.map((declaration, id) => {
    let implementation: Functor | undefined;
    return remembered(declaration.parameters.length, (operands) => {
      implementation ??= implementationOf(universe, declaration, options);
      if (implementation === undefined) throw new InputError(missing(declaration, options));
      try {
        const result = implementation(operands);
        logs?.[id].add(operands, result);
        return result;
      } catch (error) {
        throw new InputError(failedCall(universe, declaration, operands, error));
      }
    });
  });
}

/** Refuses, before the long work, an engine with a rule that calls a functor which nothing supplies. */
export function requireFunctors(engine: Engine, options: FunctorOptions): void {
  const { program } = engine;
  if (program.functors.length === 0) return;
  const called = functorsCalledBy(program, (id) => engine.evaluates(id));
  const lacking = program.functors.filter(
    (declaration, id) => called.has(id) && implementationOf(engine, declaration, options) === undefined,
  );
  if (lacking.length > 0) throw new InputError(lacking.map((declaration) => missing(declaration, options)));
}

/** Those in the rules of some relations. */
export function functorsCalledBy(
  { rules, subsumptions }: Program,
  isPicked: (head: RelationId) => boolean,
): Set<number> {
  const called = new Set<number>();
  for (const { body } of [...rules, ...subsumptions].filter(({ head }) => isPicked(head.relation))) {
    someTermWithin(body, (term) => {
      if (term.kind === "call") called.add(term.functor);
      return false;
    });
  }
  return called;
}

function implementationOf(
  universe: Universe,
  declaration: FunctorDeclaration,
  options: FunctorOptions,
): Functor | undefined {
  const { functors = {} } = options;
  const script = Object.hasOwn(functors, declaration.name) ? functors[declaration.name] : undefined;
  if (typeof script === "function") return scriptedFunctor(universe, declaration, script);
  const library = librariesOf(options).find((library) => library.has(declaration.name));
  // A call by the wrong one of two signatures would read a number as an address.
  if (library && universe.program.functors.some((other) => other !== declaration && other.name === declaration.name)) {
    throw new InputError({
      position: declaration.position,
      message: `the update changes the signature of the functor ${declaration.name}, and ${library.path} can have only one`,
      mend: `Export a function ${declaration.name} that takes both from a JavaScript module, and name that with --functors.`,
    });
  }
  return library && nativeFunctor(universe, declaration, library);
}

function missing({ name, position }: FunctorDeclaration, options: FunctorOptions): Diagnostic {
  const searched = librariesOf(options).map(({ path }) => path);
  const inScript = `export a function ${name} from a JavaScript module, and name that with --functors.`;
  return {
    position,
    message: `the functor ${name} has no implementation${searched.length > 0 ? ` in ${searched.join(" or ")}` : ""}`,
    mend:
      searched.length > 0
        ? `Define it there as extern "C", or name another library with -l. Or ${inScript}`
        : `Name its C library with -L DIR -l NAME; -L DIR alone loads the library "functors". Or ${inScript}`,
  };
}
