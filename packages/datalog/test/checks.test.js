import { describe, expect, it } from "vitest";
import { parseProgram } from "../dist/index.js";
import { formatDiagnostic } from "../dist/model.js";
import { diagnosticsOf, PRELUDE } from "./programs.js";

// Soufflé 2.5 refuses each of these too. The mark ‸ stands where the error is to point.
const MISTAKES = [
  ["O(1) :- B(1) ‸B(2).", /expected ",", ";" or "."/],
  ["O(1), O(2)‸.", /expected ":-"/],
  ['S(‸"a\\qb").', /unknown escape \\q/],
  ['S(‸"a).', /not closed/],
  ["‸/* O(1).", /never closed/],
  ["S(‸'a').", /straight double quotes/],
  [".decl Z(‸count: number)", /reserved word/],
  ["‸.ouptut O", /Did you mean .output/],
  [".decl Z(x: number) btree ‸brie", /already marked btree/],
  ["O(s) :- s = ‸count : { B(x); A(x, _) }.", /disjunction/],
  [".decl edge(x: number) O(x) :- ‸egde(x).", /Did you mean edge/],
  [".comp C { .decl edge(x: number) } .init c = C O(x) :- ‸edge(x).", /Did you mean c.edge/],
  [".decl Z(x: ‸symbl)", /Did you mean symbol/],
  [".decl ‸B(x: number)", /declared twice/],
  [".decl Z(x: number, ‸x: number)", /declared twice/],
  [".decl ‸R(x: number)", /name of a type/],
  [".decl Z(key: number) choice-domain ‸kye", /Did you mean key/],
  [".decl ‸Z(x: number, y: symbol) eqrel", /two attributes of one type/],
  [".printsize O .printsize ‸O", /already has/],
  [".type ‸V = number | symbol", /mixes number and symbol/],
  [".type ‸V <: R", /subtype of the record/],
  [".type ‸V <: V", /defined by itself/],
  [".type D = X {} .type E = ‸X {}", /branch X is declared twice/],
  [".functor ‸f(R): number", /stateful/],
  ["O(‸@f(1)).", /functor f is not declared/],
  ["O(x) :- ‸A(x).", /takes 2 arguments, but has 1/],
  ["O(‸_) :- B(1).", /head cannot hold _/],
  ["O(x) :- B(x), x < ‸_.", /no value/],
  ["O(‸x) :- !B(x).", /nothing binds the variable x/],
  ["O(‸x) :- B(x + 1).", /nothing binds the variable x/],
  ["O(‸total) :- B(totl).", /Did you mean totl/],
  ["O(x) :- B(x), !Q(‸[x, _]).", /nothing gives this term a value/],
  ["P(k, s) :- B(k), s = sum x * ‸k : A(x, _).", /aggregate's own/],
  ["P(x, c) :- c = ‸count : A(x, _).", /bound only inside this count/],
  ["P(a, b) :- a = ‸count : { B(x), x < b }, b = count : { B(y), y < a }.", /depends on/],
  ["S(‸x) :- B(x).", /x is of type number, but attribute x of S is of type symbol/],
  [".type N <: number .decl n(x: N) n(‸x) :- B(x).", /as\(x, N\)/],
  [".type N <: number .type M <: number .decl n(x: N) .decl m(x: M) O(x) :- n(x), m(‸x).", /of type N/],
  ["O(‸1.0).", /of type float/],
  ["O(‸2147483648).", /out of range/],
  ["U(‸-1).", /out of range/],
  ["F(‸1.5 % 2).", /operand of %/],
  ["F(s) :- s = mean ‸x : B(x).", /value of mean is of type float/],
  ["O(‸nil).", /Only a record/],
  ["Q(‸[1]).", /has 2 fields/],
  ["O(1) :- ‸[1, 2] = [1].", /nothing gives this record a type/],
  ["O(1) :- Q(x), Q(y), ‸x < y.", /operand of </],
  ["O(‸autoinc()).", /fact cannot hold/],
  ["‸O(autoinc()) :- O(1).", /recursive rule/],
  ["O(x) :- B(x), !‸P(x, x). P(x, x) :- O(x).", /O -> !P -> O/],
  ["O(c) :- c = count : { ‸P(x, _), B(x) }. P(x, x) :- O(x).", /O -> count over P -> O/],
  ["O(x) <= ‸B(y) :- x < y.", /same relation/],
  ["O(x) :- B(x), A(x, _). .plan ‸0:(2,1)", /only for a recursive rule/],
  ["O(1). O(x) :- A(x, y), O(y). .plan ‸0:(1,1)", /not an order/],
  ["O(1). O(x) :- A(x, y), O(y). .plan ‸1:(2,1)", /no version 1/],
  [".decl ‸I(x: number) inline .output I", /cannot be inline/],
  [".decl ‸I, J(x: number) inline I(x) :- J(x). J(x) :- I(x).", /I -> J -> I/],
  [".decl I(x: number) inline I(x) :- B(x). O(c) :- c = count : ‸I(_).", /in an aggregate/],
  [".decl I(x: number) inline I(x) :- A(x, y). O(x) :- B(x), !‸I(x).", /y in the body only/],
  [".decl I(x: number) inline I(x) :- x > 0. O(‸x) :- I(x).", /nothing binds/],
  [".comp Graph {} .init g = ‸Grahp", /Did you mean Graph/],
  [".comp C<X> {} .init c = ‸C", /takes 1 parameter/],
  [".comp ‸C : D {} .comp D : C {}", /inherits from itself/],
  [".comp C<X> { .init x = ‸X } .init c = C<C>", /never ends/],
  [".comp D { .decl r(x: number) } .comp C : D { .override ‸r }", /Add overridable/],
  [".comp C {} .init ‸B = C", /already the name of a relation/],
];

const UNSUPPORTED = [
  [".input ‸B(IO=sqlite3)", /IO=sqlite3 is not a kind of/],
  ["‸.lattice R<> { Bottom -> nil }", /lattices are not supported/],
  ["O(x) :- x = ‸@@f y : 0, { B(y) }.", /user-defined aggregates are not supported/],
  ["O(x) :- O(x), ‸recursive_iteration_cnt() < 3.", /recursive_iteration_cnt\(\) is not supported/],
  [".decl Z = ‸debug_delta(O)", /debug_delta relations are not supported/],
];

describe.each([
  ["a mistake is placed and explained", MISTAKES],
  ["what is not supported is refused by name", UNSUPPORTED],
])("%s", (_, cases) => {
  it.each(cases)("%s", (marked, pattern) => {
    const source = marked.replace("‸", "");
    const [first] = diagnosticsOf(() => parseProgram(PRELUDE + source, { file: "p.dl" }));
    expect(`${first.message} ${first.mend}`).toMatch(pattern);
    expect(first.position).toEqual({ file: "p.dl", line: 2, column: marked.indexOf("‸") + 1 });
    expect(first.sourceLine).toBe(source);
  });
});

const linesOf = (source) => diagnosticsOf(() => parseProgram(source)).map(({ position }) => position.line);

it("quotes the line, points at the column and gives the mend", () => {
  const [diagnostic] = diagnosticsOf(() =>
    parseProgram(".decl edge(a: number)\nedge(X) :- egde(X).", { file: "g.dl" }),
  );
  expect(formatDiagnostic(diagnostic).split("\n")).toEqual([
    "g.dl:2:12: error: the relation egde is not declared",
    "  | edge(X) :- egde(X).",
    "  |            ^",
    "  Did you mean edge?",
  ]);
});

it("reports each statement with bad syntax, and no good one", () => {
  expect(linesOf("a(1) :- .\nb(2).\n.comp C {\n c(3 4).\n d(5).\n}\n.decl e(x)\nf(6).")).toEqual([1, 4, 7]);
});

it("reports mistakes of names, types, groundedness and stratification together", () => {
  expect(linesOf(`${PRELUDE}O(x) :- !O(x), B(x).\nO(x) :- Z(x).\nO("a").\nO(y) :- B(_).`)).toEqual([2, 3, 4, 5]);
});

it("reports a mistake in a component once, however many instances it has", () => {
  expect(linesOf(".comp C {\n.decl r(x: number)\nr(x).\n}\n.init a = C\n.init b = C")).toEqual([3]);
});

it("warns of an empty relation, a lone variable, a deprecated form and a constant that wraps", () => {
  const { warnings } = parseProgram(`${PRELUDE}O(x) :- A(x, y), B(_z).\n.type Old\nU(4294967296).`);
  expect(warnings.map(({ position, message }) => `${position.line} ${message}`)).toEqual([
    ...["P", "F", "S"].map((name) => `1 ${name} has no rule, fact or .input, so it is always empty`),
    "2 the variable y occurs only once",
    "3 this form of type declaration is deprecated",
    "4 4294967296 wraps around to 0",
  ]);
});
