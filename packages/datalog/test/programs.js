import { evaluateNaively } from "@backout/testing";
import { InputError, parseProgram } from "../dist/index.js";

/** One line, so that what follows it is line 2. */
export const PRELUDE = `${[
  ".decl A(x: number, y: number) A(1, 1). A(1, 2). A(2, 5).",
  ".decl B(x: number) B(1). B(2).",
  ".decl T(x: number, y: number, z: number) T(1, 1, 1). T(1, 1, 2).",
  ".type R = [a: number, b: number] .decl Q(r: R) Q([1, 1]). Q([1, 2]).",
  ".decl O(x: number) .decl P(x: number, y: number) .decl F(x: float) .decl U(x: unsigned) .decl S(x: symbol)",
  ".output O, P, F, U, S",
].join(" ")}\n`;

/** The tuples of all outputs, each as `1,2`, sorted and joined by spaces. */
export function outputsOf(program, facts) {
  const result = evaluateNaively(program, facts);
  const tuples = program.relations.flatMap(({ name, outputs }) => (outputs.length > 0 ? result.get(name) : []));
  return tuples.map(String).sort().join(" ");
}

export function run(source) {
  return outputsOf(parseProgram(PRELUDE + source).program);
}

export function diagnosticsOf(action) {
  try {
    action();
  } catch (error) {
    if (error instanceof InputError) return error.diagnostics;
    throw error;
  }
  throw new Error("the input was accepted");
}
