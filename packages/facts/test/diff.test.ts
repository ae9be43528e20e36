import { linkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diffFacts, formatUpdate } from "../dist/index.js";
import { Fixture, folder, refusal, seeded } from "./fixture.js";

test("the changes are the difference of the two sets of lines, and no relation is written", async () => {
  const lines = fc.array(fc.tuple(fc.constantFrom("a", "b", "c"), fc.nat(3)), { maxLength: 12 });
  const property = fc.asyncProperty(lines, lines, async (before, after) => {
    const [oldFolder, newFolder] = [before, after].map((rows) =>
      folder({ "r.facts": rows.map((row) => row.join("\t")).join("\n") }),
    );
    const { program, store } = await new Fixture(".decl r(s: symbol, n: number) .input r").load(oldFolder);
    const snapshot = (): unknown => store.relations.map(({ size, state }) => [size, [...state]]);
    const loaded = snapshot();
    const { changes } = await diffFacts(program, store, oldFolder, newFolder);
    const [old, now] = [before, after].map((rows) => [...new Set(rows.map(([s, n]) => `r("${s}", ${n})\n`))]);
    const removals = old.filter((fact) => !now.includes(fact)).map((fact) => `remove ${fact}`);
    const insertions = now.filter((fact) => !old.includes(fact)).map((fact) => `insert ${fact}`);
    expect(formatUpdate(program, store, changes)).toBe([...removals, ...insertions, "commit\n"].join(""));
    expect(snapshot()).toEqual(loaded);
  });
  await fc.assert(property, seeded(50));
});

test("files that are linked or have the same bytes are not parsed", async () => {
  const { program, store } = new Fixture(".decl a, b(n: number) .input a, b");
  const oldFolder = folder({ "a.facts": "no number", "b.facts": "nor this" });
  const newFolder = folder({ "b.facts": "nor this" });
  linkSync(join(oldFolder, "a.facts"), join(newFolder, "a.facts"));
  expect(await diffFacts(program, store, oldFolder, newFolder)).toEqual({ changes: [], warnings: [] });
});

test("a fact that leaves one of a relation's files but is still in another is no change", async () => {
  const oldFolder = folder({ "r.facts": "1\n2\n", more: "1\n" });
  const { program, store } = await new Fixture('.decl r(n: number) .input r .input r(filename="more")').load(oldFolder);
  const { changes } = await diffFacts(program, store, oldFolder, folder({ "r.facts": "", more: "1\n" }));
  expect(formatUpdate(program, store, changes)).toBe("remove r(2)\ncommit\n");
});

test("a file that the new folder lacks is an error, unless it is optional", async () => {
  const oldFolder = folder({ "r.facts": "1\n" });
  const fixture = await new Fixture(".decl r(n: number) .input r").load(oldFolder);
  const { program, store } = fixture;
  expect((await refusal(() => diffFacts(program, store, oldFolder, folder()))).text).toMatch(/no such file/);
  const { changes } = await diffFacts(program, store, oldFolder, folder(), { optional: new Set([fixture.id("r")]) });
  expect(changes).toEqual([{ op: "remove", relation: fixture.holder("r"), values: [1] }]);
});
