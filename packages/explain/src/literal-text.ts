import type { Aggregate, Argument, Literal, Rule, Term, TypeId, VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { constantBits } from "@backout/evaluator/joins";
import { formatTuple } from "@backout/facts";
import { valueDecoder } from "@backout/facts/values";
import type { Bindings } from "./matches.js";
import type { Scene } from "./scene.js";

/** In the order of `Program.types`. */
export const PRIMITIVES: readonly string[] = ["number", "unsigned", "float", "symbol"];
/** How many of them are numeric, and what tells a whole number of each apart. */
const NUMERIC = 3;
const SUFFIXES = ["", "u", ".0"];
/** Any other operator gives the type of its first operand. */
const RESULTS: Readonly<Record<string, string>> = {
  ord: "number",
  strlen: "number",
  to_number: "number",
  to_unsigned: "unsigned",
  to_float: "float",
  to_string: "symbol",
};
const INFIX = /^([-+*/%^]|band|bor|bxor|bshl|bshr|bshru|land|lor|lxor)$/;
const PREFIXES: Readonly<Record<string, string>> = { neg: "-", bnot: "bnot ", lnot: "lnot " };

export function formatValue({ program, store }: Engine, type: TypeId, bits: number): string {
  if (program.types[type].kind === "number" && bits >= 0) return String(bits);
  return formatTuple("", [valueDecoder({ program, store }, type)(bits)]).slice(1, -1);
}

/** What the source has in place of a literal that reads an `eqrel` by its classes. */
export function asWritten(literal: Literal): Literal {
  return ("written" in literal && literal.written) || literal;
}

/** The variable that a literal gives a value to, if the source has a nested term in its place. */
export function termNamedBy(rule: Rule, literal: Literal): VariableId | undefined {
  let id: VariableId | undefined;
  if (literal.kind === "record") id = literal.record;
  else if (literal.kind === "equality" && literal.implicit && literal.left.kind === "variable") id = literal.left.id;
  return id !== undefined && rule.variables[id].name.includes("@") ? id : undefined;
}

/** Whether the source has the literal itself, and not a term that the literal names. */
export function isWritten(rule: Rule, literal: Literal): boolean {
  if (literal.kind === "equality") return !literal.implicit;
  return termNamedBy(rule, literal) === undefined;
}

/** Writes a rule's literals as its source has them, with values in place of the variables that have one. */
export class LiteralText {
  private readonly engine: Engine;

  /** `scope` has the literals that name nested terms: the rule's body, or an aggregate's. */
  constructor(
    private readonly scene: Scene,
    private readonly rule: Rule,
    private readonly values: Bindings,
    private readonly scope: readonly Literal[] = rule.body,
  ) {
    this.engine = scene.subject.engine;
  }

  of(lowered: Literal): string {
    const literal = asWritten(lowered);
    switch (literal.kind) {
      case "atom":
      case "negation": {
        const { name, attributes } = this.engine.program.relations[this.scene.visibleRelation(literal.relation)];
        const terms = this.scene.unprojected(literal.relation, literal.terms, { kind: "wildcard" });
        const texts = terms.map((term, column) => this.term(term, attributes[column].type));
        return `${literal.kind === "negation" ? "!" : ""}${name}(${texts.join(", ")})`;
      }
      case "equality":
      case "comparison": {
        const operator = literal.kind === "equality" ? "=" : literal.operator;
        const [left, right] = [this.term(literal.left, literal.type), this.term(literal.right, literal.type)];
        return /match|contains/.test(operator) ? `${operator}(${left}, ${right})` : `${left} ${operator} ${right}`;
      }
      default: {
        const id = literal.kind === "record" ? literal.record : literal.result;
        const isNameless = this.values[id] === undefined && this.isMade(id);
        return `${isNameless ? "_" : this.variable(id)} = ${this.generated(literal)}`;
      }
    }
  }

  private generated(literal: Literal & { kind: "record" | "range" | "aggregate" }): string {
    if (literal.kind === "aggregate") return this.aggregate(asWritten(literal) as Aggregate);
    if (literal.kind === "range") {
      const bounds = [literal.from, literal.to, ...(literal.step ? [literal.step] : [])];
      return `range(${bounds.map((term) => this.term(term, PRIMITIVES.indexOf(literal.type))).join(", ")})`;
    }
    const type = this.engine.program.types[this.rule.variables[literal.record].type];
    const list = (terms: readonly Argument[], fields: readonly { type: TypeId }[]): string =>
      terms.map((term, at) => this.term(term, fields[at]?.type ?? 0)).join(", ");
    if (type.kind !== "adt") return `[${list(literal.fields, type.kind === "record" ? type.fields : [])}]`;
    const [index, ...terms] = literal.fields;
    if (index.kind !== "constant") return `as(${this.term(index, 0)}, ${type.name})`;
    const { name, fields } = type.branches[index.bits];
    return terms.length === 0 ? `$${name}` : `$${name}(${list(terms, fields)})`;
  }

  private aggregate({ operator, type, value, keys, body }: Aggregate): string {
    const known: (number | undefined)[] = [];
    for (const id of keys) known[id] = this.values[id];
    const inner = new LiteralText(this.scene, this.rule, known, body);
    const isNested = (literal: Literal): boolean => "result" in literal && this.isMade(literal.result);
    const literals = body.filter((literal) => isWritten(this.rule, literal) && !isNested(literal));
    const folded = value ? ` ${inner.term(value, PRIMITIVES.indexOf(type))}` : "";
    return `${operator}${folded} : { ${literals.map((literal) => inner.of(literal)).join(", ")} }`;
  }

  /** A cast between numbers leaves no trace in a rule, but for a term of one type in the place of another. */
  private term(term: Term | Argument, type: TypeId, isOperand = false): string {
    const own = this.typeOf(term) ?? type;
    if (own === type || own >= NUMERIC || type >= NUMERIC) return this.uncast(term, type, isOperand);
    const text = this.uncast(term, own, false);
    return `as(${text}${/^-?\d+$/.test(text) ? SUFFIXES[own] : ""}, ${PRIMITIVES[type]})`;
  }

  /** Undefined for a constant, which has the type of its place. */
  private typeOf(term: Term | Argument): TypeId | undefined {
    if (term.kind === "variable") return this.rule.variables[term.id].type;
    if (term.kind === "call") return this.engine.program.functors[term.functor].result;
    return term.kind === "operation" ? PRIMITIVES.indexOf(RESULTS[term.operator] ?? term.type) : undefined;
  }

  private uncast(term: Term | Argument, type: TypeId, isOperand: boolean): string {
    switch (term.kind) {
      case "wildcard":
        return "_";
      case "variable":
        return this.variable(term.id, isOperand);
      case "constant":
        return formatValue(this.engine, type, constantBits(this.engine.store, term));
      case "symbol":
        return formatTuple("", [term.text]).slice(1, -1);
      case "call": {
        const { name, parameters } = this.engine.program.functors[term.functor];
        return `@${name}(${term.operands.map((operand, at) => this.term(operand, parameters[at])).join(", ")})`;
      }
      case "operation": {
        const { operator } = term;
        const isCall = !INFIX.test(operator) && !(operator in PREFIXES);
        const operands = term.operands
          .slice(0, operator === "ord" ? 1 : undefined)
          .map((operand, at) =>
            this.term(operand, operator === "substr" && at > 0 ? 0 : PRIMITIVES.indexOf(term.type), !isCall),
          );
        if (isCall) return `${operator}(${operands.join(", ")})`;
        const text = operator in PREFIXES ? PREFIXES[operator] + operands[0] : operands.join(` ${operator} `);
        return isOperand ? `(${text})` : text;
      }
    }
  }

  private variable(id: VariableId, isOperand = false): string {
    const { name, type } = this.rule.variables[id];
    const value = this.values[id];
    if (value !== undefined) return formatValue(this.engine, type, value);
    if (!this.isMade(id)) return name;
    const source = this.scope.find((it) => ("result" in it ? it.result : termNamedBy(this.rule, it)) === id);
    if (source?.kind === "equality") return this.term(source.right, source.type, isOperand);
    if (source?.kind === "aggregate") return `(${this.generated(source)})`;
    return source?.kind === "record" || source?.kind === "range" ? this.generated(source) : "_";
  }

  private isMade(id: VariableId): boolean {
    return this.rule.variables[id].name.includes("@");
  }
}
