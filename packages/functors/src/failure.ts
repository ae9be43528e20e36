import { type Diagnostic, type FunctorDeclaration, InputError } from "@backout/datalog/model";
import { formatTuple } from "@backout/facts";
import { type Universe, valueDecoder } from "@backout/facts/values";

/** With its arguments as a program would write them. */
export function callText(
  universe: Universe,
  { name, parameters }: FunctorDeclaration,
  operands: readonly number[],
): string {
  const values = parameters.map((type, at) => valueDecoder(universe, type)(operands[at]));
  return `@${formatTuple(name, values)}`;
}

export function failedCall(
  universe: Universe,
  declaration: FunctorDeclaration,
  operands: readonly number[],
  error: unknown,
): Diagnostic {
  const cause = error instanceof InputError ? error.diagnostics[0] : undefined;
  const reason = cause?.message ?? (error instanceof Error ? error.message : error);
  return {
    position: declaration.position,
    message: `the functor call ${callText(universe, declaration, operands)} failed: ${reason}`,
    mend: cause?.mend ?? "Make the function give a value of the declared type for all arguments.",
  };
}
