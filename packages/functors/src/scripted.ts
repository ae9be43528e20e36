import type { FunctorDeclaration } from "@backout/datalog/model";
import type { Functor } from "@backout/evaluator";
import type { Value } from "@backout/facts";
import { type Universe, valueDecoder, valueEncoder } from "@backout/facts/values";

export type Script = (...operands: never[]) => Value;

/** A JavaScript function on plain values. Its result is checked as a fact would be. */
export function scriptedFunctor(universe: Universe, declaration: FunctorDeclaration, script: Script): Functor {
  const decoders = declaration.parameters.map((type) => valueDecoder(universe, type));
  const encode = valueEncoder(universe, { name: "result", type: declaration.result });
  const call = script as (...operands: Value[]) => Value;
  return (operands) => encode(call(...decoders.map((decode, at) => decode(operands[at]))));
}
