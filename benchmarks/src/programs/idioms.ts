import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** A program that a naive evaluator runs in quadratic time. The first input loses every 40th row in the update. */
interface Idiom {
  readonly text: string;
  /** Per input, the row at each place. */
  readonly inputs: Readonly<Record<string, (at: number) => readonly number[]>>;
}

export const IDIOMS: Readonly<Record<string, Idiom>> = {
  intervals: {
    text: `.decl block(from: number, to: number) .input block
.decl address(at: number) .input address
.decl inside(at: number, from: number) .output inside
inside(a, f) :- block(f, t), address(a), f <= a, a < t.`,
    inputs: { block: (at) => [10 * at, 10 * at + 5], address: (at) => [7 * at] },
  },
  eqrel: {
    text: `.decl link(x: number, y: number) .input link
.decl same(x: number, y: number) eqrel
same(x, y) :- link(x, y).
.decl reached(x: number) .output reached
reached(y) :- same(1, y).`,
    inputs: { link: (at) => [at, at + 1] },
  },
  subsumption: {
    text: `.decl offer(item: number, price: number) .input offer
.decl best(item: number, price: number) btree_delete .output best
best(i, p) :- offer(i, p).
best(i, p) <= best(i, q) :- q < p.`,
    inputs: { offer: (at) => [at % 2, at] },
  },
  "computed-head": {
    text: `.decl word(x: number) .input word
.decl lane(k: number)
lane(range(0, 8)).
.decl slot(s: number) .output slot
slot(x * 8 + k) :- word(x), lane(k).`,
    inputs: { word: (at) => [at] },
  },
  magic: {
    text: `.pragma "magic-transform" "*"
.decl edge(x: number, y: number) .input edge
.decl path(x: number, y: number)
path(x, y) :- edge(x, y).
path(x, z) :- path(x, y), edge(y, z).
.decl reached(y: number) .output reached
reached(y) :- path(1, y).`,
    inputs: { edge: (at) => [at, at + 1] },
  },
};

/** Writes the program with `rows` in each input. Gives the words that name it and its facts, and those of the update. */
export function writeIdiom(
  { text, inputs }: Idiom,
  rows: number,
  folder: string,
): { words: string[]; update: string[] } {
  const [program, facts, newFacts] = ["idiom.dl", "facts", "facts.new"].map((name) => join(folder, name));
  for (const path of [facts, newFacts]) mkdirSync(path, { recursive: true });
  writeFileSync(program, `${text}\n`);
  for (const [index, [name, rowAt]] of Object.entries(inputs).entries()) {
    const lines = Array.from({ length: rows }, (_, at) => `${rowAt(at).join("\t")}\n`);
    writeFileSync(join(facts, `${name}.facts`), lines.join(""));
    writeFileSync(join(newFacts, `${name}.facts`), lines.filter((_, at) => index > 0 || at % 40 !== 39).join(""));
  }
  return { words: [program, "-F", facts], update: ["--new-facts", newFacts] };
}
