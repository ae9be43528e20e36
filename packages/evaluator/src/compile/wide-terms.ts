/** Arithmetic with a word size of 64. Inside a term, operands are values; see `Wide`. */
import type { NumericType, Operation, Operator, Term } from "@backout/datalog/model";
import type { Source } from "./source.js";

const METHODS: Partial<Record<Operator, string>> = {
  "+": "add",
  "-": "subtract",
  "*": "multiply",
  "/": "divide",
  "%": "remainder",
  "^": "power",
  band: "and",
  bor: "or",
  bxor: "xor",
  bshl: "shiftLeft",
  bshr: "shiftRight",
  bshru: "shiftInZeros",
};
const CONVERSIONS: Partial<Record<Operator, NumericType>> = {
  to_number: "number",
  to_unsigned: "unsigned",
  to_float: "float",
};
const OTHERS: readonly Operator[] = ["neg", "bnot", "min", "max"];

export function wide(source: Source): string {
  return source.local("wide", "site.runtime.wide");
}

export function wideValueSource(source: Source, type: NumericType, bits: string): string {
  const value = `${wide(source)}.value("${type}", ${bits})`;
  return type === "float" ? value : `(${bits} >= 0 ? ${bits} : ${value})`;
}

export function wideBitsSource(source: Source, type: NumericType, value: string): string {
  return `${wide(source)}.bits("${type}", ${value})`;
}

/** The type of a term that makes a number of numbers. Any other term works on int32s, as it does with 32 bits. */
export function arithmeticType(term: Term): NumericType | undefined {
  if (term.kind !== "operation" || term.type === "symbol") return undefined;
  const { operator, type } = term;
  return CONVERSIONS[operator] ?? (operator in METHODS || OTHERS.includes(operator) ? type : undefined);
}

/** Writes arithmetic terms. `emitBits` gives the name of any other term's int32. */
export class WideTerms {
  constructor(
    private readonly source: Source,
    private readonly emitBits: (term: Term) => string,
  ) {}

  /** The name of a term's value, read as `type`. That is not its own type if it stands in an `as`. */
  value(term: Term, type: NumericType): string {
    const { source } = this;
    const own = arithmeticType(term);
    if (own === undefined) return source.named("number", wideValueSource(source, type, this.emitBits(term)));
    const value = source.named("number", this.operation(term as Operation));
    if (own === type) return value;
    if (own !== "float" && type !== "float")
      return source.named("number", `${wide(source)}.wrap(${type === "number"}, ${value})`);
    const bits = source.named("term", wideBitsSource(source, own, value));
    return source.named("number", wideValueSource(source, type, bits));
  }

  private operation(term: Operation): string {
    const { source } = this;
    const { operator } = term;
    const type = term.type as NumericType;
    const operands = term.operands.map((operand) => this.value(operand, type));
    const [a, b] = operands;
    const to = CONVERSIONS[operator];
    if (to !== undefined) return this.conversion(type, to, a);
    if (operator === "min" || operator === "max") {
      const beats = operator === "min" ? "<" : ">";
      return operands.reduce((best, next) => source.named("number", `${next} ${beats} ${best} ? ${next} : ${best}`));
    }
    if (type === "float") {
      if (operator === "^") return `${source.local("runtime", "site.runtime")}.floatPower(${a}, ${b})`;
      return operator === "neg" ? `-${a}` : `${a} ${operator} ${b}`;
    }
    const isSigned = type === "number";
    if (operator === "neg" || operator === "bnot")
      return `${wide(source)}.subtract(${isSigned}, ${operator === "neg" ? 0 : -1}, ${a})`;
    if (operator === "/" || operator === "%") source.require(`${b} !== 0`);
    return `${wide(source)}.${METHODS[operator]}(${isSigned}, ${a}, ${b})`;
  }

  private conversion(from: NumericType, to: NumericType, value: string): string {
    if (from === to) return value;
    if (to === "float") return `Number(${value})`;
    return `${wide(this.source)}.${from === "float" ? "truncate" : "wrap"}(${to === "number"}, ${value})`;
  }
}
