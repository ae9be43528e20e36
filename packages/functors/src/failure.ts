import { type Diagnostic, type FunctorDeclaration, InputError } from "@backout/datalog/model";
import { formatTuple } from "@backout/facts";
import { type Universe, valueDecoder } from "@backout/facts/internal";

/** Names the call, with its arguments as a program would write them. */
export function failedCall(
  universe: Universe,
  { name, parameters, position }: FunctorDeclaration,
  operands: readonly number[],
  error: unknown,
): Diagnostic {
  const values = parameters.map((type, at) => valueDecoder(universe, type)(operands[at]));
  const cause = error instanceof InputError ? error.diagnostics[0] : undefined;
  const reason = cause?.message ?? (error instanceof Error ? error.message : error);
  return {
    position,
    message: `the functor call @${formatTuple(name, values)} failed: ${reason}`,
    mend: cause?.mend ?? "Make the function give a value of the declared type for all arguments.",
  };
}
