import { join } from "node:path";
import { InputError } from "@backout/datalog";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  formatUpdate,
  parseChange,
  parseFaults,
  parseTuple,
  parseUpdate,
  readFaults,
  readUpdate,
  relationsNamedIn,
} from "../dist/index.js";
import { damaged, Fixture, folder, refusal, seeded } from "./fixture.js";

const SOURCE = `
  .decl edge(from: number, to: number) .input edge
  .decl name(s: symbol) .input name
  name("built in") :- edge(_, _).
  .decl rich(u: unsigned, f: float, p: Pair, s: Shape) .input rich
  .decl path(from: number, to: number)
  .comp C { .decl Reachable(n: number) } .init main = C`;
const loaded = (): Fixture => new Fixture(SOURCE).add("edge", [1, 2], [2, 3]);

function net(text: string): { text: string; warnedLines: unknown[] } {
  const { program, store } = loaded();
  const { changes, warnings } = parseUpdate(program, store, text, "update.in");
  return { text: formatUpdate(program, store, changes), warnedLines: warnings.map(({ position }) => position?.line) };
}

describe("an update", () => {
  const CLEAN = 'insert edge(3, 4)\nremove edge(1, 2)\ninsert name("é // #")\ncommit\n';

  test.each([
    CLEAN,
    '// why\r\n\r\nINSERT edge( 3 ,4 ). # so\r\n- edge(1,2).\r\n/* a\r\nb */ +name("\\u00e9 // #") % too\r\nCommit.',
    'Insert edge(0x3,\n  0b100)\rcommit\rremove\tedge(+1, 2) insert name("é // #")',
  ])("means the same however it is typed (%#)", (text) => {
    expect(net(text)).toEqual({ text: CLEAN, warnedLines: [] });
  });

  test.each<[string, Buffer, string?]>([
    ["a byte-order mark", Buffer.from(`\ufeff${CLEAN}`)],
    ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["a named code page", Buffer.from(CLEAN, "latin1"), "windows-1252"],
  ])("is read from a file with %s", (_, bytes, encoding) => {
    const { program, store } = loaded();
    const { changes } = readUpdate(program, store, join(folder({ u: bytes }), "u"), { encoding });
    expect(formatUpdate(program, store, changes)).toBe(CLEAN);
  });

  test("drops with a warning what changes nothing, and silently what cancels", () => {
    const text =
      "+edge(1, 2)\n-edge(9, 9)\n+edge(5, 5)\n+edge(5, 5)\n-edge(2, 3)\ncommit\n+edge(2, 3)\n+edge(6, 6)\n-edge(6, 6)";
    expect(net(text)).toEqual({ text: "insert edge(5, 5)\ncommit\n", warnedLines: [1, 2, 4] });
  });

  test("is the difference that applying its lines to a set makes", () => {
    const line = fc.tuple(fc.boolean(), fc.constantFrom("1, 2", "2, 3", "3, 4", "4, 5"));
    const property = fc.property(fc.array(line), (lines) => {
      const before = ["1, 2", "2, 3"];
      const after = new Set(before);
      for (const [isInsert, pair] of lines) isInsert ? after.add(pair) : after.delete(pair);
      const expected = [
        ...[...after].filter((pair) => !before.includes(pair)).map((pair) => `insert edge(${pair})`),
        ...before.filter((pair) => !after.has(pair)).map((pair) => `remove edge(${pair})`),
      ];
      const { text } = net(lines.map(([isInsert, pair]) => `${isInsert ? "+" : "-"}edge(${pair})\n`).join(""));
      expect(text.split("\n").slice(0, -2).sort()).toEqual(expected.sort());
    });
    fc.assert(property, seeded(40));
  });

  test("changes the relation that holds the facts, which no text can name", async () => {
    const fixture = loaded();
    const { program, store } = fixture;
    const holder = program.relations[parseChange(program, store, '+name("a")').relation];
    expect(holder).toBe(program.relations[fixture.holder("name")]);
    expect(holder.hidden).toBe(true);
    expect((await refusal(() => parseTuple(program, store, `${holder.name}("a")`))).position?.line).toBe(1);
  });

  test.each<[string, number, RegExp]>([
    ["insret edge(1, 2)", 1, /Did you mean insert\?/],
    ["edge(1, 2)", 1, /insert TUPLE/],
    ["insert", 7, /expected a tuple, but nothing follows/],
    ["insert egde(1, 2)", 8, /Did you mean edge\?/],
    ["insert reachable(1)", 8, /Did you mean main.Reachable\?/],
    ["insert path(1, 2)", 8, /path is not an input/],
    ["insert edge(1)", 14, /edge takes 2 values/],
    ["insert edge(1, 2, 3)", 17, /edge takes 2 values/],
    ["insert edge(1, 2", 17, /expected "\)", but nothing follows/],
    ['insert edge(1, "2")', 16, /without quotes/],
    ["insert edge(1, 2.5)", 16, /not a number/],
    ["insert edge(1, 2147483648)", 16, /out of range/],
    ["insert edge(1, _)", 16, /wildcard/],
    ["insert name(abc)", 13, /double quotes/],
    ["insert name(“abc”)", 13, /straight double quotes/],
    ['insert name("abc)', 13, /no closing quote/],
    ['insert name("C:\\dir")', 16, /backslash/],
    ["insert rich(1, 1, [1], $Dot)", 21, /Pair has 2 fields: n, s/],
    ["insert rich(1, 1,5, nil, $Dot)", 18, /a record of type Pair/],
  ])("names the place and the cause in: %s", async (line, column, cause) => {
    const error = await refusal(() => net(`// first\n${line}\n`));
    expect(error).toMatchObject({ position: { file: "update.in", line: 2, column }, sourceLine: line });
    expect(error.text).toMatch(cause);
  });
});

describe("a fault list", () => {
  test("has unwanted and wanted tuples of any relation, with wildcards", () => {
    const fixture = loaded();
    const path = join(
      folder({ f: "EXISTING path(1, _).\n\nmissing main.Reachable(4)\n+edge(_, _)\n-path(5, 6)" }),
      "f",
    );
    const faults = readFaults(fixture.program, fixture.store, path);
    expect(faults.map(({ kind, relation, values, position }) => [kind, relation, values, position.line])).toEqual([
      ["existing", fixture.id("path"), [1, undefined], 1],
      ["missing", fixture.id("main.Reachable"), [4], 3],
      ["existing", fixture.id("edge"), [undefined, undefined], 4],
      ["missing", fixture.id("path"), [5, 6], 5],
    ]);
  });

  test("that does not exist is an input error", async () => {
    const { program, store } = loaded();
    expect((await refusal(() => readFaults(program, store, join(folder(), "f")))).text).toMatch(/no such file/);
  });
});

test("an argument holds exactly one tuple", async () => {
  const { program, store } = loaded();
  expect((await refusal(() => parseTuple(program, store, "edge(1, 2) edge(2, 3)"))).position?.column).toBe(12);
});

test("the relations that a text names leave out comments, symbols and unknown names", () => {
  const fixture = loaded();
  const text = '# rich(1)\nmissing main.Reachable (1).\n+name("\\" path(1, 2)")\n-nothing(1)\nremove edge(1, 2)';
  expect(relationsNamedIn(fixture.program, text)).toEqual(["main.Reachable", "name", "edge"].map((n) => fixture.id(n)));
});

test("damaged lists give results, with their relations foreseen, or errors with a place in the text", () => {
  const { program, store } = loaded();
  const text = '+edge(1, 2). // c\n-name("a\\"b")\n+rich(1u, 0.5, [1, "a"], $Both(nil, $Tag("x")))\n';
  const tokens = [...'()[],."\\\n\r$_-+ #e9\ud800', "/*", "*/", "nil", "\\u12", "\\xff", "commit", "1e99"];
  const property = fc.property(damaged(text, tokens), fc.boolean(), (input, isUpdate) => {
    const named = relationsNamedIn(program, input);
    try {
      if (isUpdate) parseUpdate(program, store, input, "f");
      else for (const { relation } of parseFaults(program, store, input, "f")) expect(named).toContain(relation);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const { line = 0, column = 0 } = error.diagnostics[0].position ?? {};
      expect(column).toBeGreaterThan(0);
      expect(column).toBeLessThanOrEqual(input.split(/\r\n?|\n/)[line - 1].length + 1);
    }
  });
  fc.assert(property, seeded(4000));
});
