/**
 * No name, text or file identifies a function: it may import a module, close over a value, or read a table. But an
 * evaluation depends only on the results of the calls that it has made, so two functors that agree on those are the same to it.
 */
import { InputError } from "@backout/datalog/model";
import type { Functor } from "@backout/evaluator";
import { formatTuple } from "@backout/facts";
import { type Universe, valueDecoder } from "@backout/facts/values";
import { IntList } from "@backout/store/memory";
import { callText } from "./failure.js";

/** Bounds a log at 64 MiB. */
const MOST_INTS = 1 << 24;

/** The calls of one functor: the arguments of each, and then its result. */
export class CallLog {
  private ints: IntList | undefined = new IntList();

  constructor(private readonly mostInts = MOST_INTS) {}

  add(operands: readonly number[], result: number): void {
    if (this.ints && this.ints.length + operands.length >= this.mostInts) this.ints = undefined;
    this.ints?.pushAll(operands);
    this.ints?.push(result);
  }

  /** Undefined if there were too many. */
  get calls(): Int32Array | undefined {
    return this.ints?.view();
  }
}

/** Makes the calls of a log again, and tells of the first that has another result. */
export function otherResult(universe: Universe, id: number, functor: Functor, calls: Int32Array): string | undefined {
  const declaration = universe.program.functors[id];
  const operands = declaration.parameters.map(() => 0);
  const shown = (value: number): string =>
    formatTuple("", [valueDecoder(universe, declaration.result)(value)]).slice(1, -1);
  for (let at = 0; at < calls.length; at++) {
    for (let i = 0; i < operands.length; i++) operands[i] = calls[at++];
    let now: string;
    try {
      const result = functor(operands);
      if (result === calls[at]) continue;
      now = `gives ${shown(result)}`;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      now = "fails";
    }
    return `${callText(universe, declaration, operands)} gave ${shown(calls[at])}, and now ${now}`;
  }
  return undefined;
}
