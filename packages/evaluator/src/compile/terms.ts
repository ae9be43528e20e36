import type { Comparison, Equality, NumericType, Operation, PrimitiveType, Term } from "@backout/datalog/model";
import type { Failing } from "../plan/query.js";
import { failingSource } from "./failures.js";
import { WEIGHTS } from "./looks.js";
import type { Source } from "./source.js";
import { arithmeticType, WideTerms, wideBitsSource, wideValueSource } from "./wide-terms.js";

/** The primitive types by `TypeId`. Values of any other type are only ever tested for equality. */
const PRIMITIVES: readonly PrimitiveType[] = ["number", "unsigned", "float", "symbol"];

/** Writes the statements that compute a term, and gives the name of its int32. Where it is undefined, the match fails. */
export function emitTerm(source: Source, term: Term): string {
  if (term.kind === "variable") return source.valueOf(term.id);
  if (term.kind === "constant" || term.kind === "symbol") return source.constant(term);
  const type = source.isWide ? arithmeticType(term) : undefined;
  if (type) return source.named("term", wideBitsSource(source, type, emitNumber(source, term, type)));
  const operands = term.operands.map((operand) => emitTerm(source, operand));
  if (term.kind === "call") {
    source.spend(WEIGHTS.functor);
    const call = `${runtime(source)}.call(${source.integer(term.functor)}, [${operands.join(", ")}])`;
    return source.named("term", call);
  }
  return source.named("term", operationSource(source, term, operands));
}

/** As `emitTerm`, but gives the term's number. With 64 bits that is not interned, and may be a bigint. */
export function emitNumber(source: Source, term: Term, type: NumericType): string {
  if (!source.isWide) return numberSource(source, type, emitTerm(source, term));
  return new WideTerms(source, (other) => emitTerm(source, other)).value(term, type);
}

function runtime(source: Source): string {
  return source.local("runtime", "site.runtime");
}

export function numberingSource(source: Source, index: string): string {
  return `${source.local("store", "site.runtime.store")}.numbering(${index})`;
}

/** For one operation on symbols, which is counted here. */
function text(source: Source): string {
  source.spend(WEIGHTS.text);
  return source.local("text", "site.runtime.text");
}

/** The JS number that an int32 of this type stands for. With 64 bits it may be a bigint, which only compares. */
export function numberSource(source: Source, type: PrimitiveType, bits: string): string {
  if (source.isWide && type !== "symbol") return wideValueSource(source, type, bits);
  return type === "float" ? `${runtime(source)}.toFloat(${bits})` : type === "unsigned" ? `(${bits} >>> 0)` : bits;
}

export function bitsSource(source: Source, type: PrimitiveType, value: string): string {
  if (source.isWide && type !== "symbol") return wideBitsSource(source, type, value);
  return type === "float" ? `${runtime(source)}.toBits(${value})` : `((${value}) | 0)`;
}

function operationSource(source: Source, term: Operation, operands: string[]): string {
  const { operator, type } = term;
  const [a, b, c] = operands;
  const number = (bits: string): string => numberSource(source, type, bits);
  const bits = (value: string): string => bitsSource(source, type, value);
  switch (operator) {
    case "+":
    case "-":
      return type === "float" ? bits(`${number(a)} ${operator} ${number(b)}`) : bits(`${a} ${operator} ${b}`);
    case "*":
      return type === "float" ? bits(`${number(a)} * ${number(b)}`) : `Math.imul(${a}, ${b})`;
    case "/":
    case "%":
      if (type !== "float") source.require(`${b} !== 0`);
      return bits(`${number(a)} ${operator} ${number(b)}`);
    case "^":
      return bits(`${runtime(source)}.${type}Power(${number(a)}, ${number(b)})`);
    case "neg":
      return type === "float" ? bits(`-${number(a)}`) : bits(`0 - ${a}`);
    case "min":
    case "max":
      return operands.reduce((best, next) => {
        const isBetter = orderSource(source, type, operator === "min" ? "<" : ">", next, best);
        return source.named("term", `${isBetter} ? ${next} : ${best}`);
      });
    case "band":
      return `${a} & ${b}`;
    case "bor":
      return `${a} | ${b}`;
    case "bxor":
      return `${a} ^ ${b}`;
    case "bnot":
      return `~${a}`;
    case "bshl":
      return `${a} << ${b}`;
    case "bshr":
      return type === "number" ? `${a} >> ${b}` : bits(`${a} >>> ${b}`);
    case "bshru":
      return bits(`${a} >>> ${b}`);
    case "land":
      return `${a} !== 0 && ${b} !== 0 ? 1 : 0`;
    case "lor":
      return `${a} !== 0 || ${b} !== 0 ? 1 : 0`;
    case "lxor":
      return `(${a} !== 0) !== (${b} !== 0) ? 1 : 0`;
    case "lnot":
      return `${a} === 0 ? 1 : 0`;
    case "ord":
      return b === undefined ? a : `${numberingSource(source, b)}.numberOf(${a})`;
    case "autoinc":
      return `${runtime(source)}.counter++`;
    case "strlen":
      return `${text(source)}.symbols.length(${a})`;
    case "cat":
      return `${concatenation(source, operands)}.intern()`;
    case "substr":
      return `${text(source)}.slice(${a}, ${b}, ${c}).intern()`;
    case "to_string":
      return type === "symbol" ? a : `${text(source)}.show("${type}", ${a})`;
    case "to_number":
    case "to_unsigned":
    case "to_float":
      return conversionSource(source, type, operator.slice("to_".length) as PrimitiveType, a);
  }
}

function conversionSource(source: Source, from: PrimitiveType, to: PrimitiveType, value: string): string {
  if (from === to) return value;
  if (from === "float" && to === "number") return `${runtime(source)}.truncate(${value})`;
  if (from !== "symbol") return bitsSource(source, to, numberSource(source, from, value));
  const parsed = source.named("parsed", `${text(source)}.parse("${to}", ${value})`);
  source.require(`${parsed} !== undefined`);
  return parsed;
}

function concatenation(source: Source, parts: readonly string[]): string {
  source.line(`${text(source)}.clear(); ${parts.map((part) => `text.add(${part});`).join(" ")}`);
  return "text";
}

function orderSource(source: Source, type: PrimitiveType, operator: string, a: string, b: string): string {
  if (type === "symbol") return `${text(source)}.symbols.compare(${a}, ${b}) ${operator} 0`;
  return `${numberSource(source, type, a)} ${operator} ${numberSource(source, type, b)}`;
}

/** The condition under which a test passes. */
export function testSource(source: Source, test: Equality | Comparison | Failing): string {
  const { left, right } = test;
  if ("failing" in test) return failingSource(source, test.failing, emitTerm(source, left), emitTerm(source, right));
  const operator = test.kind === "equality" ? "=" : test.operator;
  const type = PRIMITIVES[test.type] ?? "number";
  if (source.isWide && comparesValues(test, type)) {
    const [a, b] = [left, right].map((term) => emitNumber(source, term, type));
    return `${a} ${strict(operator)} ${b}`;
  }
  if ((operator === "=" || operator === "!=") && (test.kind === "equality" || type !== "float")) {
    return `${operator === "=" ? "" : "!"}(${sameBitsSource(source, left, right)})`;
  }
  const [a, b] = [emitTerm(source, left), emitTerm(source, right)];
  switch (operator) {
    case "match":
    case "!match": {
      source.spend(WEIGHTS.text);
      return `${runtime(source)}.match(${a}, ${b}) === ${operator === "match"}`;
    }
    case "contains":
    case "!contains":
      return `${text(source)}.contains(${a}, ${b}) === ${operator === "contains"}`;
    default:
      return orderSource(source, type, strict(operator), a, b);
  }
}

function strict(operator: string): string {
  return operator === "=" ? "===" : operator === "!=" ? "!==" : operator;
}

/** A number that is computed only to be compared is not interned. An equality of floats is one of their bits. */
function comparesValues({ kind, left, right }: Equality | Comparison, type: PrimitiveType): type is NumericType {
  if (type === "symbol" || (type === "float" && kind === "equality")) return false;
  return arithmeticType(left) !== undefined || arithmeticType(right) !== undefined;
}

/** A text that is built only to be compared is not interned. */
function sameBitsSource(source: Source, left: Term, right: Term): string {
  for (const [built, other] of [
    [left, right],
    [right, left],
  ]) {
    if (built.kind !== "operation" || (built.operator !== "cat" && built.operator !== "substr")) continue;
    const expected = emitTerm(source, other);
    const operands = built.operands.map((operand) => emitTerm(source, operand));
    return built.operator === "cat"
      ? `${concatenation(source, operands)}.equals(${expected})`
      : `${text(source)}.isSlice(${expected}, ${operands.join(", ")})`;
  }
  return `${emitTerm(source, left)} === ${emitTerm(source, right)}`;
}
