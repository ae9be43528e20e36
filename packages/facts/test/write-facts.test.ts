import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/datalog";
import { State } from "@backout/store";
import fc from "fast-check";
import { expect, test } from "vitest";
import { writeFacts } from "../dist/index.js";
import { anySymbol, EVERY_TYPE, Fixture, folder, refusal, rowOfEveryType, seeded } from "./fixture.js";

const current = { state: State.current };

function contents(directory: string): Record<string, string> {
  return Object.fromEntries(readdirSync(directory).map((name) => [name, readFileSync(join(directory, name), "utf8")]));
}

test.each([
  ["", false],
  ['delimiter=","', false],
  ['delimiter=" "', false],
  ['delimiter=";;", headers=true, filename="r.gz"', false],
  ['columns="8:0:2:1:3:5:4"', false],
  ["rfc4180=true, headers=true", true],
  ["IO=jsonfile", true],
  ["IO=jsonfile, format=object", true],
])(
  "facts with (%s) read back the same, or are refused if the format cannot carry all",
  async (directive, carriesAll) => {
    const source = `.decl r(${EVERY_TYPE}) .input r(${directive})`;
    const symbol = fc.oneof({ arbitrary: fc.constantFrom("a", ""), weight: 3 }, { arbitrary: anySymbol, weight: 1 });
    const directory = folder();
    let written = 0;
    const property = fc.asyncProperty(
      fc.array(rowOfEveryType(symbol), { minLength: 1, maxLength: 2 }),
      async (rows) => {
        const fixture = new Fixture(source).add("r", ...rows);
        try {
          await writeFacts(fixture.program, fixture.store, directory, current);
        } catch (error) {
          if (!carriesAll && error instanceof InputError && /cannot carry/.test(error.message)) return;
          throw error;
        }
        written++;
        expect(new Set((await new Fixture(source).load(directory)).rows("r"))).toEqual(new Set(fixture.rows("r")));
      },
    );
    await fc.assert(property, seeded(120));
    expect(written).toBeGreaterThan(40);
  },
);

test("the facts are those of the state, and inputs that were not loaded are copied", async () => {
  const from = folder({ "a.facts": "1\n2\n", "b.facts": "3\n", more: "4\n" });
  const fixture = new Fixture('.decl a, b(n: number) .input a, b .input a(filename="more") a(n) :- b(n).');
  const { program, store } = await fixture.load(from, { relations: [fixture.id("a")] });
  store.relations[fixture.holder("a")].state.set([State.after, 0, State.after]);
  const directory = folder();
  await writeFacts(program, store, directory, { state: State.after, from });
  expect(contents(directory)).toEqual({ "a.facts": "1\n", more: "4\n", "b.facts": "3\n" });
  expect((await refusal(() => writeFacts(program, store, from, { ...current, from }))).text).toMatch(/is an input/);
});

test("a file that two relations read is kept while it is unchanged, and refused otherwise", async () => {
  const from = folder({ both: "1\t2\n" });
  const source = '.decl a, b(n: number) .input a(filename="both", columns="0") .input b(filename="both", columns="1")';
  const fixture = await new Fixture(source).load(from);
  const directory = folder();
  const write = (): unknown => writeFacts(fixture.program, fixture.store, directory, { ...current, from });
  await write();
  expect(contents(directory)).toEqual({ both: "1\t2\n" });
  fixture.add("b", [3]);
  expect((await refusal(write)).text).toMatch(/facts of . .* reads the same file/);
});

test("nothing is written outside the folder", async () => {
  const parent = folder();
  const { program, store } = new Fixture('.decl r(n: number) .input r(filename="../r")').add("r", [1]);
  expect((await refusal(() => writeFacts(program, store, join(parent, "out"), current))).text).toMatch(/outside/);
  expect(contents(parent)).toEqual({});
});

test("a fact that looks like a header is not written first", async () => {
  const fixture = new Fixture(".decl r(user: symbol, role: symbol) .input r").add("r", ["user", "role"], ["a", "b"]);
  const directory = folder();
  await writeFacts(fixture.program, fixture.store, directory, current);
  expect(contents(directory)).toEqual({ "r.facts": "a\tb\nuser\trole\n" });
});
