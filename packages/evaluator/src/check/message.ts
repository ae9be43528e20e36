import type { Diagnostic, PrimitiveType, Program, Rule, VariableId } from "@backout/datalog/model";
import { bitsToNumber, wordValue } from "@backout/datalog/numbers";
import type { Store } from "@backout/store";
import type { Machine } from "../machine.js";
import { variablesOf } from "../plan/query.js";
import type { Risk } from "./parts.js";

const LONGEST_SYMBOL = 80;
const MOST_VALUES = 12;
const CHOOSE =
  "Give --word-size 64 for values of 64 bits, as in Soufflé's packages, or --word-size 32 to let it wrap around, as in a Soufflé that is built from source.";

/** Names the rule, what fails in it, the values of the instance, and the mend. */
export function describeFailure(
  program: Program,
  machine: Machine,
  { head, variables, position, text }: Rule,
  risk: Risk,
  values: ReadonlyMap<VariableId, number>,
): Diagnostic {
  const named = variables.flatMap(({ name, type }, id) => {
    const [bits, { kind }] = [values.get(id), program.types[type]];
    if (bits === undefined || name.includes("@") || kind === "record" || kind === "adt") return [];
    return [`${name} = ${show(machine.store, kind, bits)}`];
  });
  const where = named.length > 0 ? `, where ${named.slice(0, MOST_VALUES).join(", ")}` : "";
  const [cause, mend] = causeOf(
    program,
    machine,
    risk,
    variablesOf(risk).map((id) => values.get(id) as number),
  );
  const [relation] = program.relations[head.relation].name.split("@");
  return {
    position: { file: position.file, line: position.line },
    message: `in this rule for ${relation}, ${cause}${where}`,
    sourceLine: text === "" ? undefined : text.replace(/\s*\n\s*/g, " "),
    mend,
  };
}

function causeOf(program: Program, machine: Machine, risk: Risk, bits: readonly number[]): [string, string] {
  if ("unfit" in risk)
    return [`the sum ${machine.groupsOf(risk.unfit).unfit.get(bits[0])} does not fit in 32 bits`, CHOOSE];
  const { operator, type } = risk.failing;
  const [a, b] = bits.map((value) => show(machine.store, type, value));
  if (operator === "match") return [`the pattern ${a} is no regular expression`, "Correct the pattern."];
  if (type === "symbol") {
    const mend = 'Correct the value, or guard the conversion, as with `match("-?[0-9]+", s)`.';
    if (!/^"\s*[+-]?\.?\d/.test(a)) return [`${operator}(${a}) gets no number`, mend];
    const wider = program.wordSize ? "" : " For values of 64 bits, give --word-size 64.";
    return [`${operator}(${a}) gets a number that is out of range`, `Correct the value.${wider}`];
  }
  const term = operator.length === 1 ? `${a} ${operator} ${b}` : `${operator === "neg" ? "-" : operator}(${a})`;
  if ((operator === "/" || operator === "%") && bits[1] === 0)
    return [`${term} divides by zero`, "Correct the value, or guard the division, as with `d != 0`."];
  return [`${term} does not fit in ${type === "unsigned" ? "an unsigned of " : ""}32 bits`, CHOOSE];
}

function show({ symbols, words }: Store, type: PrimitiveType, bits: number): string {
  if (type !== "symbol") return `${words ? wordValue(words, type, bits) : bitsToNumber(type, bits)}`;
  const text = symbols.text(bits);
  return JSON.stringify(text.length > LONGEST_SYMBOL ? `${text.slice(0, LONGEST_SYMBOL)}…` : text);
}
