import {
  type Argument,
  type Atom,
  type Attribute,
  allLiterals,
  type Directive,
  type FunctorDeclaration,
  type Literal,
  type Position,
  type Program,
  type RelationDeclaration,
  type Rule,
  type Stratum,
  type Term,
  type ValueType,
} from "@backout/datalog/model";
import { type Message, message } from "./codec.js";
import {
  checked,
  demand,
  dictionary,
  flag,
  index,
  int,
  list,
  map,
  oneOf,
  optional,
  type Shape,
  text,
  variants,
} from "./shape.js";

const position = map<Position>({ file: text, line: index, column: optional(index) });
const attributes = list(map<Attribute>({ name: text, type: index }));
const directives = list(map<Directive>({ options: dictionary(text), position }));
const plain = map({});

const type = variants<ValueType>("kind", () => ({
  ...Object.fromEntries(["number", "unsigned", "float", "symbol"].map((kind) => [kind, plain])),
  record: map({ name: text, fields: attributes }),
  adt: map({ name: text, branches: list(map({ name: text, fields: attributes })) }),
}));

const flat = { variable: map({ id: index }), constant: map({ bits: int, high: optional(int) }), symbol: map({ text }) };
const operands = list(variants<Argument>("kind", () => ({ ...flat, wildcard: plain })));
const term: Shape<Term> = variants("kind", () => ({
  ...flat,
  operation: map({ operator: text, type: text, operands: list(term) }),
  call: map({ functor: index, operands: list(term) }),
}));

const atom = map({ relation: index, terms: operands, position });
const literal: Shape<Literal> = variants("kind", () => ({
  atom,
  negation: atom,
  equality: map({ left: term, right: term, type: index, implicit: flag, position }),
  comparison: map({ operator: text, left: term, right: term, type: index, position }),
  record: map({ record: index, fields: operands, position }),
  range: map({ result: index, type: text, from: term, to: term, step: optional(term), position }),
  aggregate: map({
    operator: oneOf("count", "sum", "min", "max", "mean"),
    result: index,
    value: optional(term),
    keys: list(index),
    body: list(literal),
    position,
  }),
}));

const rules = list(
  map({ head: variants<Atom>("kind", () => ({ atom })), body: list(literal), variables: attributes, position, text }),
) as Shape<Rule[]>;

const relation = map({
  name: text,
  attributes,
  position,
  hidden: flag,
  factsIn: optional(index),
  inputs: directives,
  outputs: directives,
  printSize: flag,
  choices: list(list(index)),
  sizeLimit: optional(index),
}) as Shape<RelationDeclaration>;

const program = map({
  types: list(type),
  relations: list(relation),
  rules,
  subsumptions: rules,
  strata: list(map({ relations: list(index), rules: list(index), recursive: flag }) as Shape<Stratum>),
  functors: list(map({ name: text, parameters: list(index), result: index, position }) as Shape<FunctorDeclaration>),
  pragmas: list(map({ key: text, value: text, position })),
  wordSize: optional(oneOf(64)),
  wraps: optional(flag),
}) as Shape<Program>;

/** The front end has checked what the program means. This sees only that its parts fit together. */
function checkReferences({ relations, rules, subsumptions, strata }: Program): void {
  for (const { head, body } of [...rules, ...subsumptions]) {
    for (const it of allLiterals([head, ...body])) {
      const fits = !("relation" in it) || relations[it.relation]?.attributes.length === it.terms.length;
      demand(fits, `has an atom at ${it.position.file}:${it.position.line} that fits none of its relations`);
    }
  }
  const placed = strata.flatMap((stratum) => stratum.relations).sort((a, b) => a - b);
  demand(
    placed.length === relations.length && placed.every((id, at) => id === at),
    "does not have each relation in one stratum",
  );
  demand(
    strata.every((stratum) => stratum.rules.every((id) => id < rules.length)),
    "has a stratum with an unknown rule",
  );
}

export const programMessage: Message<Program> = message("program", checked(program, checkReferences));
