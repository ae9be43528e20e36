import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { InputError } from "@backout/datalog";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { loadFacts, type Value } from "../dist/index.js";
import { damaged, Fixture, folder, loadOne, refusal, seeded } from "./fixture.js";
import { scriptFor } from "./script.js";

const NAMED = "name: symbol, age: number";

describe("a file as people save it", () => {
  const CLEAN = "Zoë\t-7\nbob b\t2147483647\n";
  const ROWS = [
    ["Zoë", -7],
    ["bob b", 2147483647],
  ];

  test.each<[string, string | Buffer]>([
    ["nothing odd", CLEAN],
    ["a byte-order mark", `\ufeff${CLEAN}`],
    ["UTF-16LE", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
    ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["blank lines", `\n${CLEAN.replaceAll("\n", "\n \n\t\n")}\r\n`],
    ["no final newline", CLEAN.trimEnd()],
    ["trailing tabs", CLEAN.replaceAll("\n", "\t\n")],
    ["padded numbers", CLEAN.replaceAll("\t", "\t ")],
    ["repeated rows", CLEAN + CLEAN],
    ["gzip", gzipSync(`\ufeff${CLEAN}`)],
  ])("gives the same rows with %s", async (_, content) => {
    const fixture = await loadOne(NAMED, content);
    expect([fixture.rows("r"), fixture.warnings]).toEqual([ROWS, []]);
  });

  test("is read in the encoding that is named, unless it has a mark", async () => {
    const options = { encoding: "windows-1252" };
    expect((await loadOne("s: symbol", Buffer.of(0x80, 0xe9), "", options)).rows("r")).toEqual([["€é"]]);
    expect((await loadOne("s: symbol", "\ufeff€é", "", options)).rows("r")).toEqual([["€é"]]);
    expect((await loadOne(NAMED, Buffer.from(CLEAN, "utf16le"), "", { encoding: "utf-16" })).rows("r")).toEqual(ROWS);
  });

  test("has the empty symbol on an empty line, if it has one column of symbols", async () => {
    expect((await loadOne("s: symbol", "a\n\nb\n")).rows("r")).toEqual([["a"], [""], ["b"]]);
    expect((await loadOne("n: number", "1\n\n2\n")).rows("r")).toEqual([[1], [2]]);
  });

  test.each<[string, string | Buffer, number, RegExp]>([
    [NAMED, "a\t1\nb 2\n", 2, /separated by spaces, not by tabs/],
    [NAMED, "a,1\n", 1, /separated by commas.*\n.*delimiter=","/],
    [NAMED, "a;1\n", 1, /separated by semicolons/],
    [NAMED, "My people here\na\t1\n", 1, /title or a header/],
    [NAMED, "Who\tYears\na\t1\n", 1, /headers=true/],
    ["user: symbol, role: symbol", "\nUser\tRole\na\tb\n", 2, /like a header/],
    [NAMED, "a\t1\n# note\n", 2, /no comments/],
    [NAMED, "a\t1\n\nb\t\n", 3, /field 2 \(age\).*\nFill in/],
    [NAMED, "a\t1\nb\t2147483648\n", 2, /out of range/],
    [NAMED, "a\t1\nb\t1,234\n", 2, /thousands/],
    [NAMED, "a\t1\nb\t1.0\n", 2, /whole number/],
    ["u: unsigned", "1\n4294967296\n", 2, /out of range/],
    ["u: unsigned", "1\n-1\n", 2, /out of range/],
    ["f: float", "1\n1,5\n", 2, /decimal comma/],
    ["f: float", "1\n1e39\n", 2, /out of range/],
    ["f: float", "1\n1e-400\n", 2, /out of range/],
    ["p: Pair", "nil\n[1, a\n", 2, /expected "\]"/],
    ["p: Pair", "nil\n[1, a] b\n", 2, /end of the field/],
    [NAMED, Buffer.from("a\t1\nb\t2\nZoë\t3\n", "latin1"), 3, /not UTF-8\n.*--encoding/],
    [NAMED, Buffer.from("\ufeffa\t1\n\ud800\t2\n", "utf16le"), 2, /bytes that are not/],
    ["s: symbol", Buffer.from("a\nb\n", "utf16le"), 1, /UTF-16 without a byte-order mark.*\n.*--encoding/],
    [NAMED, gzipSync("a\t1\n").subarray(0, 15), 1, /cut short/],
  ])("is refused with its line, cause and mend (%s, case %#)", async (attributes, content, line, cause) => {
    const { position, text } = await refusal(() => loadOne(attributes, content));
    expect(position).toEqual({ file: expect.stringMatching(/r\.facts$/), line });
    expect(text).toMatch(cause);
  });

  test.each<[string, string, string, Value[][], RegExp]>([
    ["s: symbol", "", "a\nb\tc\nd\te\n", [["a"], ["b"], ["d"]], /"c" is ignored/],
    ["a: symbol, b: symbol", "", "a\tb\n", [["a", "b"]], /like a header/],
    [
      "a: symbol, b: symbol",
      "",
      "x\ty\n\t\n",
      [
        ["x", "y"],
        ["", ""],
      ],
      /all blank/,
    ],
    [NAMED, "", '"a"\t1\n', [['"a"', 1]], /quotes are read as part/],
    ["n: number, s: symbol", 'headers=true, delimiter=","', "n, s\n1, a\n", [[1, " a"]], /spaces around/],
    [NAMED, "", "a \t1\n", [["a ", 1]], /spaces around/],
    [
      NAMED,
      "",
      "a\t1\n\ufeffb\t2\n",
      [
        ["a", 1],
        ["\ufeffb", 2],
      ],
      /invisible/,
    ],
    [NAMED, "headers=true", "a\t1\nb\t2\n", [["b", 2]], /looks like a fact/],
    [NAMED, 'delimeter=","', "a\t1\n", [["a", 1]], /ignores the option delimeter/],
    [NAMED, 'IO=jsonfile, columns="1:0"', '[["a", 1]]', [["a", 1]], /ignores the option columns with IO=jsonfile/],
  ])(
    "is read as Soufflé reads it, with one warning (%s, case %#)",
    async (attributes, directive, content, rows, cause) => {
      const fixture = await loadOne(attributes, content, directive);
      expect(fixture.rows("r")).toEqual(rows);
      expect(fixture.warnings.map(({ message }) => message)).toEqual([expect.stringMatching(cause)]);
    },
  );
});

describe("the formats", () => {
  const tag = (s: string): Value => ({ branch: "Tag", fields: [s] });

  test.each<[string, string, string, Value[][]]>([
    ["", "", "()\n", [[]]],
    ["", "", "", []],
    ["u: unsigned", "", "0x1F\n0b11\n010\n4294967295\n", [[31], [3], [10], [4294967295]]],
    ["n: number", "", "+1\n-2147483648\n-0\n", [[1], [-2147483648], [0]]],
    ["f: float", "", "1\n.5\n5.\n-1e-5\n0x1.8p1\n-inf\nnan\n", [[1], [0.5], [5], [-1e-5], [3], [-Infinity], [NaN]]],
    ["a: number, b: number", 'delimiter="\\\\t"', "1\t2\n", [[1, 2]]],
    ["p: Pair", "", 'nil\n[1, a b]\n[ 2 ,"q,]\\"\\\\"]\n[3, ]\n', [[null], [[1, "a b"]], [[2, 'q,]"\\']], [[3, ""]]]],
    ["s: Shape", "", "$Dot\n$Tag(x])\n", [[{ branch: "Dot", fields: [] }], [tag("x]")]]],
    ["p: Pair, s: Shape, t: symbol", 'delimiter=", "', "[1, a], $Tag(b), c\n", [[[1, "a"], tag("b"), "c"]]],
    ["p: Pair, q: Pair", 'delimiter=" , "', "[1, a] , nil\n", [[[1, "a"], null]]],
    [
      "s: symbol, t: symbol",
      'delimiter=","',
      "x,y\n[a,b],c\n",
      [
        ["x", "y"],
        ["[a,b]", "c"],
      ],
    ],
    [NAMED, 'delimiter="::"', "a:b::1\n", [["a:b", 1]]],
    [NAMED, 'columns="2:0"', "1\tx\ta\ty\n", [["a", 1]]],
    [NAMED, "headers=true", "who\tyears\na\t1\n", [["a", 1]]],
    ["user: symbol, role: symbol", "headers=false", "user\trole\n", [["user", "role"]]],
    [
      NAMED,
      "rfc4180=true",
      '"a,""b""\n\nc",1\r\nd"e,"2"\n',
      [
        ['a,"b"\n\nc', 1],
        ['d"e', 2],
      ],
    ],
    ["s: Shape", "rfc4180=true", '"$Tag(""q\\""r"")"\n', [[tag('q"r')]]],
    [
      "s: symbol, p: Pair",
      "IO=jsonfile",
      '[["],\\"", [1, "b"]],\n{"p": {"s": "c", "n": 2}, "s": ""}]',
      [
        ['],"', [1, "b"]],
        ["", [2, "c"]],
      ],
    ],
    ["s: symbol", "IO=jsonfile", " [ ] ", []],
  ])("(%s) with (%s) are read (case %#)", async (attributes, directive, content, rows) => {
    const fixture = await loadOne(attributes, content, directive);
    expect([fixture.rows("r"), fixture.warnings]).toEqual([rows, []]);
  });

  test.each<[string, string, number, RegExp]>([
    ['IO=sqlite, dbname=":memory:"', "", 1, /must be a file/],
    ["IO=socket", "", 1, /IO=socket/],
    ['columns="1:1"', "", 1, /2 different field numbers/],
    ['delimiter=""', "", 1, /delimiter cannot be/],
    ['headers="yes"', "", 1, /true or false/],
    ["headers=true", "age\tname\n1\ta\n", 1, /another order.*\n.*columns="1:0"/],
    ["headers=true", "Title\nname\tage\na\t1\n", 2, /only one header line/],
    ["rfc4180=true", 'a,1\n"b\nc,2\n', 2, /never closed/],
    ["rfc4180=true", 'a,1\n"b"c,2\n', 2, /after its closing quote/],
    ["IO=jsonfile", '[["a", 1],\n["b", "2"]]', 2, /age must be a number/],
    ["IO=jsonfile", '[["a", 1],\n\n["b" 2]]', 3, /not JSON/],
    ["IO=jsonfile", '[["a", 1]]\n[["b", 2]]', 2, /more text after/],
    ["IO=jsonfile", '[["a", 1],\n["b", 2]', 2, /never closed/],
  ])("with (%s) are refused by name (case %#)", async (directive, content, line, cause) => {
    const { position, text } = await refusal(() => loadOne(NAMED, content, directive));
    expect([position?.line, text]).toEqual([line, expect.stringMatching(cause)]);
  });

  test("include standard input and output", () => {
    const script = scriptFor(
      `.decl r(${NAMED}) .input r(IO=stdin, delimiter=";") .output r(IO=json)`,
      'await facts.loadFacts(program, store, "."); await facts.writeOutputs(program, store, ".", { stdout: 1 });',
    );
    expect(execFileSync(process.execPath, script, { input: "b;2\na;1" }).toString()).toBe('[["a", 1],\n["b", 2]]\n');
  });
});

describe("a folder", () => {
  const SOURCE = '.decl a(s: symbol) .input a .decl b(s: symbol) .input b .input b(filename="more/b.tsv")';

  test("is read in the order asked for, from every directive", async () => {
    const fixture = new Fixture(SOURCE);
    const directory = folder({ "a.facts": "x\n", "b.facts": "y\n", "more/b.tsv": "z\n" });
    await fixture.load(directory, { relations: [fixture.id("b"), fixture.id("a")] });
    expect(fixture.rows("b")).toEqual([["y"], ["z"]]);
    expect([0, 1, 2].map((id) => fixture.store.symbols.text(id))).toEqual(["y", "z", "x"]);
  });

  test("may lack only the files that are optional", async () => {
    const fixture = new Fixture(SOURCE);
    const directory = folder({ "A.csv": "x\n" });
    const error = await refusal(() => fixture.load(directory));
    expect(error.position?.file).toBe("test.dl");
    expect(error.text).toMatch(/a\.facts: there is no such file\n.*Did you mean A\.csv\?/);
    await fixture.load(directory, { optional: new Set([fixture.id("a"), fixture.id("b")]) });
    expect(fixture.rows("a")).toEqual([]);
  });
});

test("any plain rows are read as splitting their text reads them, with symbols in the order of first sight", async () => {
  const symbol = fc.string({ unit: fc.constantFrom(..."ab é\x01\x0e\x7f😀"), maxLength: 40, size: "max" });
  const table = fc.array(fc.tuple(symbol, fc.integer(), fc.constantFrom("", "a", "ab")), { maxLength: 30 });
  const directory = folder();
  const property = fc.asyncProperty(
    table,
    fc.constantFrom("\t", ";"),
    fc.constantFrom("\n", "\r\n"),
    async (rows, delimiter, end) => {
      writeFileSync(join(directory, "r.facts"), rows.map((row) => row.join(delimiter) + end).join(""));
      const source = `.decl r(s: symbol, n: number, t: symbol) .input r(delimiter=${JSON.stringify(delimiter)})`;
      const fixture = await new Fixture(source).load(directory);
      expect(fixture.rows("r")).toEqual([...new Map(rows.map((row) => [row.join("|"), row])).values()]);
      const symbols = [...new Set(rows.flatMap(([s, , t]) => [s, t]))];
      expect(symbols.map((text) => fixture.store.symbols.find(text))).toEqual([...symbols.keys()]);
    },
  );
  await fc.assert(property, seeded(100));
});

test.each([
  ["s: symbol, n: number, f: float", "", "a\t1\t0.5\nb\t-2\t1e3\nc\t3\tinf\n"],
  ["p: Pair, s: Shape", 'delimiter=","', '[1, a],$Both([2, "b\\""], $Dot)\nnil,$Tag(c)\n'],
  ["s: symbol, p: Pair", "rfc4180=true, headers=true", 's,p\n"a""\nb","[1, ""c""]"\nd,nil\n'],
  ["s: symbol, p: Pair", "IO=jsonfile", '[["a\\"", [1, "b"]],\n{"s": "c", "p": null}]\n'],
])("damaged files of (%s) with (%s) give rows or errors with a line", async (attributes, directive, text) => {
  const { program, store } = new Fixture(
    `.decl r(${attributes}) .input r(filename="r"${directive && ", "}${directive})`,
  );
  const directory = folder();
  const property = fc.asyncProperty(
    damaged(text, [...'\t\n\r,"\\[]{}()$ -9e\0\xff', "nil", "1e999"]),
    async (input) => {
      writeFileSync(join(directory, "r"), input, "latin1");
      const outcome = await loadFacts(program, store, directory).catch((error: unknown) => error);
      if (!(outcome instanceof InputError)) return void expect(outcome).toHaveProperty("warnings");
      expect(outcome.diagnostics[0].position?.line).toBeLessThanOrEqual(input.split(/[\r\n]/).length);
    },
  );
  await fc.assert(property, seeded(400));
});
