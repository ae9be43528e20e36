import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { State } from "@backout/store";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Value, writeFacts, writeOutputs } from "../dist/index.js";
import { folderWithDatabase, select } from "./database.js";
import { Fixture, folder, refusal, seeded } from "./fixture.js";

const MEMBER = ".decl member(user: symbol, team: symbol)";

/** Writes these facts, starting from the folder after. A fact is its symbols with spaces between them. */
async function rewritten(
  source: string,
  [before, after]: readonly (string | undefined)[],
  facts: Record<string, (string | Value[])[]>,
  { isOrdered = false, encoding = undefined as string | undefined } = {},
): Promise<string> {
  const fixture = new Fixture(source);
  const { program, store } = fixture;
  for (const [name, rows] of Object.entries(facts))
    fixture.add(name, ...rows.map((row) => (typeof row === "string" ? row.split(" ") : row)));
  const directory = folder();
  await writeFacts(program, store, directory, {
    state: State.current,
    ends: () => [after, before].map((folder) => ({ program, folder })),
    arrange: isOrdered ? (holder) => ({ rows: store.relations[holder].rows(State.current) }) : undefined,
    encoding,
  });
  return directory;
}

describe("a text file", () => {
  const CSV = 'delimiter=",", headers=true, columns="0:2"';
  const edited = async (
    directive: string,
    ends: (string | Buffer)[],
    rows: string[],
    options = {},
  ): Promise<Buffer> => {
    const source = `${MEMBER} .input member(filename="m"${directive && ", "}${directive})`;
    const directory = await rewritten(
      source,
      ends.map((m) => folder({ m })),
      { member: rows },
      options,
    );
    return readFileSync(join(directory, "m"));
  };

  test.each([
    [
      "keeps its header and other columns, and a row brings its own back",
      CSV,
      "Login,Since,Dept\nann,1,dev\neve,2,sec\neve,3,sec\n",
      "Login,Since,Dept\r\nann,9,dev\r\nbob,4,ops\r\n\r\ncat,5,dev",
      "Login,Since,Dept\r\nann,9,dev\r\neve,2,sec\r\neve,3,sec\r\n\r\ncat,5,dev",
    ],
    [
      "gives a row that comes back the columns that it has now",
      'rfc4180=true, headers=true, columns="0:1"',
      'u,t,note,gone\neve,sec,"a,\n""b""",x\n',
      "u,t,new,note\nann,dev,1,\ncat,dev,2,\n",
      'u,t,new,note\neve,sec,,"a,\n""b"""\nann,dev,1,\ncat,dev,2,\n',
    ],
    [
      "keeps spare fields",
      "",
      "eve\tsec\t1\r",
      "ann\tdev\t2\rbob\tops\t3\rcat\tdev\t4\r",
      "eve\tsec\t1\rann\tdev\t2\rcat\tdev\t4\r",
    ],
    [
      "gives a fact that no file has blank columns",
      CSV,
      "",
      "u,s,t,n\nann,1,dev,x\ncat,2,dev,y",
      "u,s,t,n\nann,1,dev,x\ncat,2,dev,y\neve,,sec,\n",
    ],
    [
      "keeps the layout of JSON",
      "IO=jsonfile",
      '[\n  ["cat", "dev"],\n  {\n    "team": "sec", "user": "eve"\n  }\n]',
      '[\n  ["bob", "ops"],\n  ["ann",  "dev"],\n  ["cat", "dev"]\n]\n',
      '[\n  ["ann",  "dev"],\n  ["cat", "dev"],\n  {\n    "team": "sec", "user": "eve"\n  }\n]\n',
    ],
  ])("%s", async (_, directive, before, after, expected) => {
    expect(String(await edited(directive, [before, after], ["ann dev", "cat dev", "eve sec"]))).toBe(expected);
  });

  test("keeps its encoding and its compression", async () => {
    const wide = (text: string): Buffer => Buffer.from(`\ufeff${text}`, "utf16le").swap16();
    expect(gunzipSync(await edited("", ["é\tb\n", gzipSync(wide("c\td\n"))], ["é b", "c d"]))).toEqual(
      wide("é\tb\nc\td\n"),
    );
    const [narrow, options] = [Buffer.from("a\tb\t\xe9\n", "latin1"), { encoding: "iso-8859-15" }];
    expect((await edited("", ["", narrow], ["a b", "€ c"], options)).toString("latin1")).toBe(
      "a\tb\t\xe9\n\xa4\tc\t\n",
    );
    expect((await refusal(() => edited("", ["", narrow], ["a b", "😀 c"], options))).text).toMatch(/encoding lacks/);
  });

  test("has just the lines of the facts, those of the state after where it has any, in the order asked for", async () => {
    const fact = fc.constantFrom("a x", "b x", "c y", "d y");
    const property = fc.asyncProperty(
      fc.array(fact),
      fc.array(fact),
      fc.array(fact, { minLength: 1 }),
      fc.boolean(),
      async (before, after, rows, isOrdered) => {
        const [old, now] = [before, after].map((facts, end) =>
          facts.map((it, at) => it.replace(" ", `,${end}-${at},`)),
        );
        const ends = [old, now].map((lines) => ["u,s,t", ...lines].join("\n"));
        const [header, ...lines] = String(await edited(CSV, ends, rows, { isOrdered }))
          .trimEnd()
          .split("\n");
        const factOf = (line: string): string => line.replace(/,.*,/, " ");
        const expected = [...new Set(rows)].flatMap((it) => {
          const own = (after.includes(it) ? now : old).filter((line) => factOf(line) === it);
          return own.length > 0 ? own : [it.replace(" ", ",,")];
        });
        expect([header, lines.toSorted()]).toEqual(["u,s,t", expected.toSorted()]);
        if (isOrdered) expect([...new Set(lines.map(factOf))]).toEqual([...new Set(rows)]);
        else expect(lines.filter((line) => now.includes(line))).toEqual(now.filter((line) => lines.includes(line)));
      },
    );
    await fc.assert(property, seeded(60));
  });

  test("that two relations read is edited where both agree, and refused where one would change", async () => {
    const source = '.decl a, b(s: symbol) .input a(filename="m", columns="0") .input b(filename="m", columns="1")';
    const ends = [folder({ m: "p\tq\t1\n" }), folder({ m: "r\ts\t2\nt\tu\t3\n" })];
    expect(readFileSync(join(await rewritten(source, ends, { a: ["p", "t"], b: ["q", "u"] }), "m"), "utf8")).toBe(
      "p\tq\t1\nt\tu\t3\n",
    );
    expect((await refusal(() => rewritten(source, ends, { a: ["t"], b: ["s", "u"] }))).text).toMatch(
      /a reads the same file/,
    );
  });

  test("is refused where a row would come back without its value for a renamed column", async () => {
    const { text } = await refusal(() => edited(CSV, ["u,since,t\neve,1,sec\n", "u,from,t\n"], ["eve sec"]));
    expect(text).toMatch(/other columns of member\("eve", "sec"\)/);
  });

  test("is refused where only a snapshot has the row that comes back", async () => {
    const ends = [undefined, folder({ "member.facts": "u,s,t\n" })];
    const { text } = await refusal(() => rewritten(`${MEMBER} .input member(${CSV})`, ends, { member: ["eve sec"] }));
    expect(text).toMatch(/lacks the other columns of member\("eve", "sec"\)\n.*-F/);
  });
});

describe("a database", () => {
  const SOURCE = `${MEMBER} .input member(IO=sqlite, dbname="x.db")`;
  const TABLE = "CREATE TABLE member (user TEXT PRIMARY KEY, team TEXT, since)";
  const ROWS = "INSERT INTO member VALUES ('ann', 'dev', 1), ('bob', 'ops', 2)";
  const SCHEMA = "SELECT type, name, sql FROM sqlite_master";
  const ALL = "SELECT user, team, hex(since) AS since, typeof(since) AS type FROM member";

  test.each([
    TABLE,
    `${TABLE} WITHOUT ROWID`,
    "CREATE TABLE member (user, team, since, rowid AS (1), both AS (user || team) STORED)",
    "CREATE VIRTUAL TABLE member USING fts5(user, team, since)",
  ])("after %s loses and regains whole rows, and keeps all else", async (table) => {
    const schema = [table, "CREATE TABLE phone (n)", "CREATE VIEW ops AS SELECT user FROM member WHERE team = 'ops'"];
    const odd = "('al', 'sec', 'it''s' || char(0) || 'x'), ('am', 'sec', x'00ff'), ('an', 'sec', 0.1 + 0.2)";
    const before = await folderWithDatabase(...schema, `INSERT INTO member VALUES ${odd}`, ROWS);
    const later = ["DELETE FROM member WHERE team = 'sec'", "INSERT INTO phone VALUES (7)"];
    const after = await folderWithDatabase(
      ...schema,
      `INSERT INTO member VALUES ${odd}`,
      ROWS,
      "INSERT INTO member VALUES ('cat', 'ops', 3)",
      ...later,
    );
    const written = await rewritten(
      SOURCE,
      [before, after],
      { member: ["al sec", "am sec", "an sec", "ann dev", "bob ops"] },
      { isOrdered: true },
    );
    expect(await select(written, ALL)).toEqual(await select(before, ALL));
    expect(await select(written, "SELECT since = 0.1 + 0.2 FROM member WHERE user = 'an'")).toEqual([[1]]);
    expect(await select(written, SCHEMA)).toEqual(await select(after, SCHEMA));
    expect(await select(written, "SELECT * FROM phone, ops")).toEqual([[7, "bob"]]);
  });

  test("has a row updated that keeps its key, so that its other columns and what refers to it stay", async () => {
    const before = await folderWithDatabase(TABLE, "INSERT INTO member VALUES ('bob', 'dev', 0)");
    const after = await folderWithDatabase(
      TABLE,
      ROWS,
      "CREATE TABLE phone (user REFERENCES member ON DELETE CASCADE)",
      "INSERT INTO phone VALUES ('bob')",
    );
    const written = await rewritten(SOURCE, [before, after], { member: ["ann dev", "bob dev"] });
    expect(await select(written, "SELECT * FROM member JOIN phone USING (user)")).toEqual([["bob", "dev", 2]]);
  });

  test("gives a row that comes back none of the columns of another that has taken its id", async () => {
    const table = "CREATE TABLE member (user, team, phone, id INTEGER PRIMARY KEY)";
    const before = await folderWithDatabase(
      table,
      "INSERT INTO member VALUES ('eve', 'sec', 5, 1), ('al', 'dev', 6, 2)",
    );
    const after = await folderWithDatabase(
      table,
      "INSERT INTO member VALUES ('bob', 'ops', 7, 1), ('al', 'ops', 8, 2)",
    );
    const written = await rewritten(SOURCE, [before, after], { member: ["eve sec", "al dev"] });
    expect(await select(written, "SELECT * FROM member")).toEqual([
      ["eve", "sec", 5, 1],
      ["al", "dev", 8, 2],
    ]);
  });

  test.each([
    ["ALTER TABLE member RENAME since TO until", /other columns of member\("eve", "sec"\)/],
    [
      "CREATE TABLE phone (user REFERENCES member ON DELETE CASCADE); INSERT INTO phone VALUES ('bob')",
      /cascading foreign key/,
    ],
    ["CREATE TABLE phone (user REFERENCES member); INSERT INTO phone VALUES ('bob')", /FOREIGN KEY constraint/],
    [
      "CREATE TABLE log (x); CREATE TRIGGER t AFTER DELETE ON member BEGIN INSERT INTO log VALUES (1); END",
      /a trigger/,
    ],
    ["CREATE TRIGGER t BEFORE DELETE ON member BEGIN SELECT RAISE(IGNORE); END", /a trigger/],
    ["CREATE UNIQUE INDEX one ON member (since)", /UNIQUE constraint/],
    ["ALTER TABLE member RENAME TO person; CREATE VIEW member AS SELECT user, team FROM person", /member is a view/],
  ])("is refused after %s", async (statement, cause) => {
    const before = await folderWithDatabase(TABLE, "INSERT INTO member VALUES ('eve', 'sec', 1)");
    const ends = [before, await folderWithDatabase(TABLE, ROWS, statement)];
    expect((await refusal(() => rewritten(SOURCE, ends, { member: ["ann dev", "eve sec"] }))).text).toMatch(cause);
  });

  test("may have a view as an input, if that follows the edit of its table", async () => {
    const source = `${SOURCE} .decl users(s: symbol) .input users(IO=sqlite, dbname="x.db")`;
    const after = await folderWithDatabase(TABLE, ROWS, "CREATE VIEW users AS SELECT user FROM member");
    const write = (...users: string[]): Promise<string> =>
      rewritten(source, [after, after], { member: ["ann dev"], users });
    expect(await select(await write("ann"), SCHEMA)).toEqual(await select(after, SCHEMA));
    expect((await refusal(() => write("ann", "bob"))).text).toMatch(/users is a view/);
  });

  test("gets back a table that was dropped, as it was declared", async () => {
    const ends = [
      await folderWithDatabase(TABLE, ROWS),
      await folderWithDatabase("CREATE TABLE other AS SELECT 5 AS n"),
    ];
    expect(await select(await rewritten(SOURCE, ends, { member: ["bob ops"] }), "SELECT * FROM member, other")).toEqual(
      [["bob", "ops", 2, 5]],
    );
  });

  test.each([false, true])("takes new facts of every kind, in Soufflé's layout: %s", async (isLayout) => {
    const [declared, place] = [".decl r(s: symbol, u: unsigned, f: float, p: Pair)", '(IO=sqlite, dbname="x.db")'];
    const after = isLayout
      ? folder()
      : await folderWithDatabase("CREATE TABLE r (s TEXT, u INTEGER, f REAL, p TEXT, note DEFAULT 1)");
    const { program, store } = new Fixture(`${declared} .output r${place}`).add(
      "r",
      ["gone", 1, 1, null],
      ["", 0, 0.5, null],
    );
    if (isLayout) await writeOutputs(program, store, after);
    const rows = [
      ["", 0, 0.5, null],
      ["it's\0", 2 ** 32 - 1, 2, [1, "a]"]],
    ];
    const written = await rewritten(`${declared} .input r${place}`, [after, after], { r: rows });
    expect((await new Fixture(`${declared} .input r${place}`).load(written)).rows("r")).toEqual(rows);
    expect(await select(written, SCHEMA)).toEqual(await select(after, SCHEMA));
  });
});
