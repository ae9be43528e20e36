import type { Attribute, Literal, RelationId, Term, TypeId, VariableId } from "@backout/datalog/model";
import type { Engine } from "@backout/evaluator";
import { constantBits } from "@backout/evaluator/joins";
import { readyLiterals } from "@backout/evaluator/rules";
import type { TuplePattern, Value } from "@backout/facts";
import { fieldsOf, Misfit, type TypedPart, valueDecoder, valueEncoder } from "@backout/facts/values";
import { partsOf } from "@backout/store";
import { PRIMITIVES } from "../literal-text.js";
import { type Bindings, boundIn } from "../matches.js";
import type { Question } from "./patterns.js";
import { type Queries, UNKNOWN } from "./queries.js";

const MOST_TRIES = 200;
const MOST_SAMPLES = 16;
/** How many of a test's values are combined with each other. */
const MOST_COMBINED = 4;
/** A made-up fact must be new, so it may take this many to find one. */
const MOST_VARIANTS = 10_000;

/** Makes up the values that neither the question nor any fact gives. Only a trial tells whether they will do. */
export class Guesses {
  /** Without `mayInvent`, only symbols that the facts have are used: a C functor may crash on any other. */
  constructor(
    private readonly engine: Engine,
    private readonly queries: Queries,
    private readonly mayInvent: boolean,
  ) {}

  /** `values`, extended to `variables` so that all of `tests` that can then be judged hold. */
  satisfy(
    { rule, body }: Question,
    tests: readonly Literal[],
    variables: readonly VariableId[],
    values: Bindings,
  ): Bindings | undefined {
    let tries = MOST_TRIES;
    const extend = (given: Bindings): Bindings | undefined => {
      const match = this.queries.first(readyLiterals(tests, boundIn(given)).ready, given, rule.position);
      if (match === undefined || match === UNKNOWN) return undefined;
      const id = variables.find((it) => match.values[it] === undefined);
      if (id === undefined) return match.values;
      const variable = rule.variables[id];
      const named = new Set(this.valuesIn(tests, match.values, rule.variables));
      const isSymbol = this.engine.program.types[variable.type].kind === "symbol";
      const known = [...named].filter((value) => isSymbol === (typeof value === "string"));
      const likely = [...near(known), ...combined(known.slice(0, MOST_COMBINED))];
      const candidates = [
        ...likely.map((value) => this.encode(variable.type, value)),
        ...[0, 1].map((variant) => this.invent({ type: variable.type, part: undefined }, variable.name, variant, [])),
        ...samplesFor(this.engine, body, id),
      ];
      for (const candidate of new Set(candidates)) {
        if (candidate === undefined || tries-- <= 0) continue;
        const found = extend(Object.assign([...match.values], { [id]: candidate }));
        if (found) return found;
      }
      return undefined;
    };
    return extend(values);
  }

  /** A tuple that matches, and that `holder` does not have. */
  fact(holder: RelationId, pattern: TuplePattern): number[] | undefined {
    const { attributes } = this.engine.program.relations[pattern.relation];
    const parts = partsOf(pattern);
    // A functor is more likely to take a value that the column has already.
    const samples = parts.map((part, column) =>
      part === undefined && this.engine.program.functors.length > 0 ? samplesOf(this.engine, holder, column) : [],
    );
    for (let variant = 0, last = ""; variant < MOST_VARIANTS; variant++) {
      const values = attributes.map(
        ({ name, type }, column) =>
          samples[column][variant] ?? this.invent({ type, part: parts[column] }, name, variant, []),
      );
      if (!values.every((value) => value !== undefined) || String([values, 0]) === last) return undefined;
      if (!this.queries.holds({ relation: holder, values })) return values;
      last = String([values, 0]);
    }
    return undefined;
  }

  decode(type: TypeId, bits: number): Value {
    return valueDecoder(this.engine, type)(bits);
  }

  /** Undefined for a value that the type lacks. */
  encode(type: TypeId, value: Value): number | undefined {
    if (typeof value === "string" && !this.mayInvent) return undefined;
    try {
      return valueEncoder(this.engine, { name: "", type })(value);
    } catch (error) {
      if (error instanceof Misfit) return undefined;
      throw error;
    }
  }

  /** Fills in a part's wildcards. A symbol is its place's name in angle brackets, and a list is as short as it can be. */
  private invent({ type: id, part }: TypedPart, name: string, variant: number, around: TypeId[]): number | undefined {
    const { program, store } = this.engine;
    const type = program.types[id];
    if (typeof part === "number") return part;
    if (type.kind === "symbol") return this.encode(id, `<${name}${variant === 0 ? "" : ` ${variant + 1}`}>`);
    if (type.kind !== "record" && type.kind !== "adt") return this.encode(id, variant);
    const isAgain = part === undefined && around.includes(id);
    if (isAgain && type.kind === "record") return this.encode(id, null);
    const forms = type.kind === "record" ? [type] : type.branches;
    for (const [index, { fields }] of forms.entries()) {
      const lead = type.kind === "adt" ? [index] : [];
      if (part !== undefined && type.kind === "adt" && part[0] !== index) continue;
      if (isAgain && fields.some((field) => around.includes(field.type))) continue;
      const given = fieldsOf(program, id, part ?? lead).fields;
      const values = given.map((field, at) => this.invent(field, fields[at].name, variant, [...around, id]));
      if (values.every((value) => value !== undefined)) return store.records.pack([...lead, ...values]);
    }
    return undefined;
  }

  /** The values that the tests name, or whose variables have them. */
  private valuesIn(tests: readonly Literal[], values: Bindings, variables: readonly Attribute[]): Value[] {
    const within = (term: Term, type: TypeId): Value[] => {
      if (term.kind === "symbol") return [term.text];
      if (term.kind === "constant") return [this.decode(type, constantBits(this.engine.store, term))];
      if (term.kind === "variable") {
        const value = values[term.id];
        return value === undefined ? [] : [this.decode(variables[term.id].type, value)];
      }
      const typeAt = (at: number): TypeId =>
        term.kind === "call"
          ? this.engine.program.functors[term.functor].parameters[at]
          : PRIMITIVES.indexOf(term.type === "symbol" ? "number" : term.type);
      return term.operands.flatMap((operand, at) => within(operand, typeAt(at)));
    };
    return tests.flatMap((test) => {
      if (test.kind === "range") return [test.from, test.to].flatMap((it) => within(it, PRIMITIVES.indexOf(test.type)));
      return "left" in test ? [test.left, test.right].flatMap((it) => within(it, test.type)) : [];
    });
  }
}

/** What meets a comparison with one of the values, or a pattern of `match`. */
function near(values: readonly Value[]): Value[] {
  return values.flatMap((value): Value[] => {
    if (typeof value === "number") return [value, value + 1, value - 1];
    if (typeof value === "bigint") return [value, value + 1n, value - 1n];
    return typeof value === "string" ? [value.replace(/\.\*|[\\^$]/g, ""), value] : [value];
  });
}

/** What undoes a product or a `cat`. The planner undoes a sum in an equality, but not in a comparison. */
function combined(values: readonly Value[]): Value[] {
  return values.flatMap((a) =>
    values.flatMap((b): Value[] => {
      if (typeof a === "number" && typeof b === "number")
        return near([a - b, a + b, a * b, a / b, Math.trunc(a / b)].filter(Number.isFinite));
      if (typeof a !== "string" || typeof b !== "string" || a === b) return [];
      return a.split(b).length === 2 ? a.split(b) : [];
    }),
  );
}

function samplesFor(engine: Engine, body: readonly Literal[], id: VariableId): number[] {
  return body.flatMap((literal) =>
    literal.kind === "atom"
      ? literal.terms.flatMap((term, column) =>
          term.kind === "variable" && term.id === id ? samplesOf(engine, literal.relation, column) : [],
        )
      : [],
  );
}

function samplesOf({ store }: Engine, id: RelationId, column: number): number[] {
  const relation = store.relations[id];
  return Array.from({ length: Math.min(relation.size, MOST_SAMPLES) }, (_, row) => relation.value(row, column));
}
