import type { Literal, Program, RelationId, Rule, Term, TypeId } from "@backout/datalog/model";
import { numberedType, ordsIn, rulesWithOrd, SYMBOL, termsWithin } from "./terms.js";

/**
 * A program in which the numbering is a fact. Each rule with `ord` also reads the hidden relation `@numbering`, whose one
 * tuple says which of the store's numberings to use. So numbering anew is a change like any other: an update maintains
 * it, a journal takes it back, and a proof ends at it. Relations and rules keep their ids.
 */
export interface NumberedProgram {
  readonly program: Program;
  readonly relation: RelationId;
  /** What `ord` is taken of, symbols first. While the tuple is `(n)`, `types[i]` has the store's numbering `n + i`. */
  readonly types: readonly TypeId[];
}

export function numberedProgram(program: Program): NumberedProgram {
  const numbered = new Set(rulesWithOrd(program));
  const relation = program.relations.length;
  const types = [SYMBOL];

  const rewrite = (rule: Rule): Rule => {
    if (!numbered.has(rule)) return rule;
    const first = { kind: "variable", id: rule.variables.length } as const;
    const numberingOf = (type: TypeId): Term => {
      if (type === SYMBOL) return first;
      const bits = types.includes(type) ? types.indexOf(type) : types.push(type) - 1;
      return { kind: "operation", operator: "+", type: "number", operands: [first, { kind: "constant", bits }] };
    };
    const term = (plain: Term): Term => {
      if (!("operands" in plain)) return plain;
      const type = numberedType(program, rule, plain);
      return { ...plain, operands: [...plain.operands.map(term), ...(type === undefined ? [] : [numberingOf(type)])] };
    };
    const literal = (plain: Literal): Literal => {
      if (ordsIn(program, rule, termsWithin(plain)).length === 0) return plain;
      if ("left" in plain) return { ...plain, left: term(plain.left), right: term(plain.right) };
      if (plain.kind === "range")
        return { ...plain, from: term(plain.from), to: term(plain.to), step: plain.step && term(plain.step) };
      if (plain.kind !== "aggregate") return plain;
      const { keys, value, body } = plain;
      return { ...plain, keys: [...keys, first.id], value: value && term(value), body: body.map(literal) };
    };
    return {
      ...rule,
      body: [...rule.body.map(literal), { kind: "atom", relation, terms: [first], position: rule.position }],
      variables: [...rule.variables, { name: "@numbering", type: 0 }],
    };
  };

  const [{ position }] = numbered;
  const declaration = { name: "@numbering", attributes: [{ name: "first", type: 0 }], position, hidden: true };
  return {
    program: {
      ...program,
      relations: [...program.relations, { ...declaration, inputs: [], outputs: [], printSize: false, choices: [] }],
      rules: program.rules.map(rewrite),
      subsumptions: program.subsumptions.map(rewrite),
      strata: [{ relations: [relation], rules: [], recursive: false }, ...program.strata],
    },
    relation,
    types,
  };
}
