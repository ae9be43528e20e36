import { evaluateNaively, Stop } from "@backout/testing";
import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError, parseProgram } from "../dist/index.js";
import { PRELUDE } from "./programs.js";

const SAMPLE =
  `.type N <: number .type W = N | number .type D = X { a : N , d : D } | Y { } .decl d ( v : D ) .functor f ( N ) : N
  .decl I ( x : number ) inline I ( x ) :- x > 1 , x < 9 . .decl E ( a : N , b : N ) eqrel .input E ( IO = file )
  .comp C < K > { .decl r ( x : K ) overridable r ( 1 ) . } .comp G : C < N > { .override r r ( 2 ) . } .init g = G
  O ( x ) , P ( x , y ) :- A ( x , y ) , ( ! I ( y ) ; Q ( [ x , _ ] ) ) , g . r ( as ( x , N ) ) .
  P ( w , s ) :- B ( k ) , s = max y + 1 : { A ( w , y ) , k < count : { B ( z ) , A ( z , _ ) } } .
  d ( $ X ( @ f ( 1 ) , $ Y ( ) ) ) . S ( cat ( "a" , to_string ( x ) ) ) :- x = range ( 0.5 , 2 ) , [ x , 1 ] != [ 2 , 1 ] .
  O ( x ) <= O ( y ) :- x < y . U ( 1u ) . U ( x ) :- U ( x ) , U ( _ ) . .plan 0 : ( 2 , 1 )`.split(/\s+/);
const WORDS = [
  ...new Set(SAMPLE),
  ...'nil sum mean min true false - ^ % ord /* " @[ .once .include choice-domain 99999999999 \n'.split(" "),
];

/** A program must be one that the naive evaluator can order and run. */
function outcomeOf(source) {
  try {
    const { program } = parseProgram(source);
    const isOrdered =
      program.relations.some(({ choices }) => choices.length > 0) || JSON.stringify(program).includes("autoinc");
    if (!isOrdered) evaluateNaively(program, new Map(), { functors: new Proxy({}, { get: () => (x) => x }) });
    return "accepted";
  } catch (error) {
    // A term that is undefined stops the run, and is no mistake in the program's text.
    if (error instanceof Stop) return "accepted";
    if (!(error instanceof InputError)) throw error;
    for (const { position, sourceLine } of error.diagnostics) {
      expect(sourceLine).toBe(source.split(/\r\n?|\n/)[position.line - 1].replace(/^\uFEFF/, ""));
      expect(position.column).toBeLessThanOrEqual(sourceLine.length + 1);
    }
    return "refused";
  }
}

it("a program with a few words changed gives a result or positioned errors", () => {
  const edit = fc.tuple(fc.nat(SAMPLE.length - 1), fc.nat(1), fc.array(fc.constantFrom(...WORDS), { maxLength: 1 }));
  const outcomes = fc
    .sample(fc.array(edit, { minLength: 1, maxLength: 2 }), { seed: 1, numRuns: 3000 })
    .map((edits) => {
      const words = edits.reduce((list, [at, removed, added]) => list.toSpliced(at, removed, ...added), SAMPLE);
      return outcomeOf(PRELUDE + words.join(" "));
    });
  expect(new Set(outcomes)).toEqual(new Set(["accepted", "refused"]));
});

it("a well-formed rule of random terms gives a result or positioned errors", () => {
  const join = (...parts) =>
    fc.tuple(...parts.map((part) => (typeof part === "string" ? fc.constant(part) : part))).map((all) => all.join(""));
  const { term, body } = fc.letrec((tie) => ({
    term: fc.oneof(
      { maxDepth: 3 },
      { weight: 12, arbitrary: fc.constantFrom("x", "y", "z", "x", "y", "1", "2", "_") },
      join("(", tie("term"), " % ", tie("term"), ")"),
      join("[", tie("term"), ", ", tie("term"), "]"),
      join("as(", tie("term"), ", number)"),
      join("range(0, ", tie("term"), ")"),
      join("count : { ", tie("body"), " }"),
      join(fc.constantFrom("min ", "sum "), tie("term"), " : { ", tie("body"), " }"),
    ),
    literal: fc.oneof(
      { weight: 3, arbitrary: join("A(", tie("term"), ", ", tie("term"), ")") },
      join(fc.constantFrom("B(", "!B(", "Q(", "I(", "!I("), tie("term"), ")"),
      join(tie("term"), fc.constantFrom(" = ", " = ", " != ", " < "), tie("term")),
    ),
    body: fc.array(tie("literal"), { minLength: 1, maxLength: 3 }).map((literals) => literals.join(", ")),
  }));
  const rules = fc.sample(join("O(", term, ") :- ", body, "."), { seed: 2, numRuns: 2000 });
  const outcomes = rules.map((rule) => outcomeOf(`${PRELUDE}.decl I(x: number) inline I(x) :- x > 1, x < 4.\n${rule}`));
  expect(new Set(outcomes)).toEqual(new Set(["accepted", "refused"]));
});

it("random words and characters give a result or positioned errors", () => {
  const piece = fc.oneof(
    fc.constantFrom(...WORDS),
    fc.string({ unit: "binary", maxLength: 3 }).filter((text) => !text.includes("#")),
  );
  const outcomes = fc
    .sample(fc.array(piece, { maxLength: 12 }), { seed: 3, numRuns: 3000 })
    .map((pieces) => outcomeOf(pieces.join(" ")));
  expect(new Set(outcomes)).toEqual(new Set(["accepted", "refused"]));
});
