import { readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { State } from "@backout/store";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diffFacts, writeFacts, writeOutputs } from "../dist/index.js";
import { folderWithDatabase, select } from "./database.js";
import { anySymbol, EVERY_TYPE, Fixture, folder, refusal, rowOfEveryType, seeded } from "./fixture.js";

const IN_DB = '(IO=sqlite, dbname="x.db")';

test("every value, under any name, reads back the same from an output and from written facts", async () => {
  const options = `(IO=sqlite, dbname="x.db", name="r\\"'; DROP TABLE __SymbolTable; --")`;
  const declared = `.decl r(${EVERY_TYPE}) .decl flag()`;
  const reader = `${declared} .input r${options} .input flag${IN_DB}`;
  const directory = folder();
  const property = fc.asyncProperty(fc.array(rowOfEveryType(anySymbol)), fc.boolean(), async (rows, isOutput) => {
    const fixture = new Fixture(isOutput ? `${declared} .output r${options} .output flag${IN_DB}` : reader);
    const { program, store } = fixture.add("r", ...rows).add("flag", ...rows.map(() => []));
    if (isOutput) await writeOutputs(program, store, directory);
    else await writeFacts(program, store, directory, { state: State.current });
    const read = await new Fixture(reader).load(directory);
    expect(new Set(read.rows("r"))).toEqual(new Set(fixture.rows("r")));
    expect([read.rows("flag"), read.warnings]).toEqual([fixture.rows("flag"), []]);
  });
  await fc.assert(property, seeded(40));
});

test("Soufflé's own layout is read, where a float and an unsigned stand as their bits", async () => {
  const directory = await folderWithDatabase(
    `CREATE TABLE '_r' ('0' INTEGER, '1' INTEGER, '2' INTEGER)`,
    "CREATE TABLE '__SymbolTable' (id INTEGER PRIMARY KEY, symbol TEXT UNIQUE)",
    `CREATE VIEW r AS SELECT t.symbol AS s, "1" AS u, "2" AS f FROM _r, __SymbolTable AS t WHERE "0" = t.id`,
    "INSERT INTO __SymbolTable VALUES (1, 'a'), (2, 'b')",
    "INSERT INTO _r VALUES (2, -1, 0x3fc00000), (1, 4294967295, 0x4004000000000000)",
  );
  const fixture = await new Fixture(`.decl r(s: symbol, u: unsigned, f: float) .input r${IN_DB}`).load(directory);
  expect(fixture.rows("r")).toEqual([
    ["b", 2 ** 32 - 1, 1.5],
    ["a", 2 ** 32 - 1, 2.5],
  ]);
  const ofRecords = new Fixture(`.decl r(s: symbol, u: Pair, f: float) .input r${IN_DB}`);
  expect((await refusal(() => ofRecords.load(directory))).text).toMatch(/only its own number/);
});

test("a plain table is read by position, in its own order", async () => {
  const directory = await folderWithDatabase(
    "CREATE TABLE R (z, y, x, note)",
    "CREATE INDEX sorted ON r (z, y, x)",
    "INSERT INTO r VALUES ('é', '12', 2, 'long enough for the index to seem cheaper'), (7, 3.0, 0.5, ''), (NULL, -1, '1e3', '')",
  );
  const fixture = await new Fixture(`.decl r(s: symbol, n: number, f: float) .input r${IN_DB}`).load(directory);
  expect(fixture.rows("r")).toEqual([
    ["é", 12, 2],
    ["7", 3, 0.5],
    ["", -1, 1000],
  ]);
  expect(fixture.warnings.map(({ message }) => message).join()).toMatch(/4 columns.*row 3 .*NULL/);
});

test.each([
  ["CREATE TABLE r AS SELECT 1, NULL", /row 1 of r in .*column 2 \(u\): NULL is not/],
  ["CREATE TABLE r AS SELECT 1.5, 1", /not a whole number/],
  ["CREATE TABLE r AS SELECT 9007199254740993, 1", /"9007199254740993" is out of range/],
  ["CREATE TABLE r AS SELECT 1, -1", /out of range/],
  ["CREATE TABLE r (x)", /has 1 column, and r has 2/],
  ["CREATE TABLE other (x)", /has no table or view r/],
  ["CREATE VIEW r AS SELECT * FROM gone", /cannot read .*no such table/],
])("%s is refused", async (statement, reason) => {
  const directory = await folderWithDatabase(statement);
  const fixture = new Fixture(`.decl r(n: number, u: unsigned) .input r${IN_DB}`);
  expect((await refusal(() => fixture.load(directory))).text).toMatch(reason);
});

test("text, a cut database, one in UTF-16, and one with a part in its log are refused", async () => {
  const directory = await folderWithDatabase("CREATE TABLE r AS SELECT 1");
  const bytes = readFileSync(join(directory, "x.db"));
  const load = (from: string): Promise<Fixture> => new Fixture(`.decl r(n: number) .input r${IN_DB}`).load(from);
  expect((await refusal(() => load(folder({ "x.db": "1\n" })))).text).toMatch(/not an SQLite database/);
  expect((await refusal(() => load(folder({ "x.db": bytes.subarray(0, 4200) })))).text).toMatch(/cut short/);
  expect((await refusal(() => load(folder({ "x.db": bytes.subarray(0, 4096) })))).text).toMatch(/malformed/);
  expect((await refusal(() => load(folder({ "x.db": Buffer.from(bytes).fill(2, 59, 60) })))).text).toMatch(/UTF-16/);
  const { program, store } = await load(folder({ "x.db": Buffer.from(bytes).fill(2, 18, 20), "x.db-wal": "" }));
  const logged = folder({ "x.db": bytes, "x.db-wal": "7" });
  expect((await refusal(() => diffFacts(program, store, directory, logged))).text).toMatch(/wal_checkpoint/);
});

test("an output keeps a database's other tables, and replaces none but its own", async () => {
  const directory = await folderWithDatabase("CREATE TABLE a AS SELECT 'x'", "CREATE TABLE notes AS SELECT 1 AS n");
  const write = async (outputs: string, ...rows: string[][]): Promise<unknown> => {
    const source = `.decl a, b, B, notes(s: symbol) .input a${IN_DB} .output ${outputs}${IN_DB}`;
    const { program, store } = (await new Fixture(source).load(directory)).add("b", ...rows);
    return writeOutputs(program, store, directory);
  };
  await write("b", ["old"]);
  await write("b", ["new"]);
  expect(await select(directory, "SELECT * FROM a, b, notes")).toEqual([["x", "new", 1]]);
  const bytes = readFileSync(join(directory, "x.db"));
  expect((await refusal(() => write("b, a"))).text).toMatch(/is an input/);
  expect((await refusal(() => write("b, notes"))).text).toMatch(/table notes that is no earlier output/);
  expect((await refusal(() => write("b, B"))).text).toMatch(/case does not count/);
  expect([readdirSync(directory), readFileSync(join(directory, "x.db"))]).toEqual([["x.db"], bytes]);
});

test("a full-text table and SQLite's own functions are read", async () => {
  const directory = await folderWithDatabase(
    "CREATE VIRTUAL TABLE note USING fts5(body)",
    "INSERT INTO note VALUES ('hello')",
    "CREATE VIEW magnitude AS SELECT CAST(log(5000) AS INTEGER)",
  );
  const source = `.decl note(s: symbol) .decl magnitude(n: number) .input note, magnitude${IN_DB}`;
  const fixture = await new Fixture(source).load(directory);
  expect([fixture.rows("note"), fixture.rows("magnitude"), fixture.warnings]).toEqual([[["hello"]], [[3]], []]);
});

test("reading makes no file beside a database, not even for a moment, and heeds no lock of the library", async () => {
  const bytes = readFileSync(join(await folderWithDatabase("CREATE TABLE r AS SELECT 1 AS n"), "x.db")).fill(2, 18, 20);
  const directory = folder({ "x.db": bytes, "x.db.lock/left": "" });
  utimesSync(directory, 0, 0);
  const fixture = await new Fixture(`.decl r(n: number) .input r${IN_DB}`).load(directory);
  expect([fixture.rows("r"), statSync(directory).mtimeMs]).toEqual([[[1]], 0]);
});

test("a database that is written while it is read is refused", async () => {
  const rows = "WITH RECURSIVE n(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM n LIMIT 5000) SELECT x FROM n";
  const directory = await folderWithDatabase(`CREATE TABLE r AS ${rows}`);
  const onProgress = (): void => utimesSync(join(directory, "x.db"), 0, 0);
  const fixture = new Fixture(`.decl r(n: number) .input r${IN_DB}`);
  expect((await refusal(() => fixture.load(directory, { onProgress }))).text).toMatch(/written while it was read/);
});

function writeOutput(directory: string, name: string): Promise<unknown> {
  const { program, store } = new Fixture(`.decl ${name}(s: symbol) .output ${name}${IN_DB}`).add(name, [name]);
  return writeOutputs(program, store, directory);
}

test("runs that write to one database at once all keep their tables, also after one was killed", async () => {
  const directory = folder({ ".x.db.lock/left": "" });
  utimesSync(join(directory, ".x.db.lock"), 0, 0);
  await Promise.all(["a", "b", "c"].map((name) => writeOutput(directory, name)));
  expect([
    await select(directory, "SELECT * FROM a UNION SELECT * FROM b UNION SELECT * FROM c"),
    readdirSync(directory),
  ]).toEqual([[["a"], ["b"], ["c"]], ["x.db"]]);
});

test("a database with a write-ahead log keeps that mode, and is not replaced while a program has it open", async () => {
  const bytes = readFileSync(join(await folderWithDatabase("CREATE TABLE r AS SELECT 1 AS n"), "x.db")).fill(2, 18, 20);
  const [closed, open] = [folder({ "x.db": bytes }), folder({ "x.db": bytes, "x.db-shm": "", "x.db-wal": "" })];
  await writeOutput(closed, "a");
  expect([await select(closed, "SELECT * FROM a, r"), readFileSync(join(closed, "x.db"))[18]]).toEqual([[["a", 1]], 2]);
  expect((await refusal(() => writeOutput(open, "a"))).text).toMatch(/another program has it open/);
});
