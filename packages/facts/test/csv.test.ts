import { readFileSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "@backout/datalog";
import fc from "fast-check";
import { expect, test } from "vitest";
import { diffFacts, writeOutputs } from "../dist/index.js";
import { folderWithDatabase } from "./database.js";
import { Fixture, folder, loadOne, refusal, seeded } from "./fixture.js";

const MEMBER = "user: symbol, team: symbol";
const CSV = 'delimiter=","';
const HEADED = `${CSV}, headers=true`;
/** The lines after these are the scanner's. */
const LEADING = "a,b\nc,d\ne,f\n";

test.each<[string, string, number, RegExp]>([
  [CSV, `${LEADING}"Roe, Bo",ops\n`, 4, /field 1 starts with a quote.*\n.*rfc4180=true.*rfc4180=false/],
  [CSV, `${LEADING}g,'h'\nbo,"ops"\n`, 5, /field 2 starts with a quote/],
  [CSV, `${LEADING}g, h\nbo, "ops"\n`, 5, /field 2 starts with a quote/],
  [CSV, `${LEADING}"two\nlines",ops\n`, 4, /field 1 starts with a quote/],
  ['delimiter=";"', '"bo";"ops"\n', 1, /starts with a quote/],
  [HEADED, '"user","team"\n', 1, /starts with a quote/],
  [`${CSV}, columns="1:2"`, '"Roe, Bo",bo,ops\n', 1, /field 1 starts with a quote/],
  [`${CSV}, columns="0:1"`, 'bo,ops,"see\nann,dev"\n', 1, /field 3 starts with a quote/],
  [CSV, `${LEADING}Roe, Bo,ops\n`, 4, /has 3 fields.*\n.*columns="0:1"/],
  [HEADED, "user,team\nRoe, Bo,\n", 2, /has 3 fields/],
  [`${CSV}, rfc4180=false`, '"Roe, Bo",ops\n', 1, /has 3 fields/],
  ["rfc4180=true", "bo,ops,2020\n", 1, /has 3 fields/],
  [HEADED, "Team,User\nops,bo\n", 1, /another order.*\n.*columns="1:0"/],
  [HEADED, "team,login\nops,bo\n", 1, /another order.*\n.*columns="1:0"/],
  [HEADED, "id,user,team\n1,bo,ops\n", 1, /another order.*\n.*columns="1:2"/],
  [HEADED, "Export of May\nDept,Login\nops,bo\n", 1, /has 1 field.*\n.*if it is a title/],
  [HEADED, "Export of May,\n,\nteam,user\nops,bo\n", 3, /like a header\n.*what stands above/],
  [HEADED, "team\tuser\nops,bo\n", 1, /has 1 field/],
  ['delimiter="g"', "bogops\nhugogops\n", 2, /has 3 fields/],
  [CSV, "team,user\nops,bo\n", 1, /like a header/],
])("with (%s), %j is refused", async (directive, content, line, cause) => {
  const { position, text } = await refusal(() => loadOne(MEMBER, content, directive));
  expect([position?.line, text]).toEqual([line, expect.stringMatching(cause)]);
});

test.each<[string, string, string[]]>([
  [`${CSV}, rfc4180=true`, '"Roe, Bo",ops\n', ["Roe, Bo", "ops"]],
  [`${CSV}, rfc4180=false`, '"bo",ops\n', ['"bo"', "ops"]],
  [CSV, 'a 5" disk,say "hi"\n', ['a 5" disk', 'say "hi"']],
  [`${CSV}, columns="0:1"`, "bo,ops,2020\n", ["bo", "ops"]],
  [HEADED, "user,team\nuser,team\n", ["user", "team"]],
  [HEADED, "user\tteam\nbo,ops\n", ["bo", "ops"]],
  [HEADED, "user,team,,\nbo,ops,,\n", ["bo", "ops"]],
  [`${HEADED}, columns="1:0"`, "team,user\nops,bo\n", ["bo", "ops"]],
  [`${HEADED}, columns="0:1"`, "team,user\nops,bo\n", ["ops", "bo"]],
])("with (%s), %j is read", async (directive, content, row) => {
  const fixture = await loadOne(MEMBER, content, directive);
  expect([fixture.rows("r"), fixture.warnings]).toEqual([[row], []]);
});

test("spare fields after an integer are refused, but only warned of where the delimiter cannot have cut it", async () => {
  for (const delimiter of ",; x")
    expect((await refusal(() => loadOne("n: number", `0${delimiter}2\n`, `delimiter="${delimiter}"`))).text).toMatch(
      /has 2 fields/,
    );
  const fixture = await loadOne("n: number", "1z2\n", 'delimiter="z"');
  expect([fixture.rows("r"), fixture.warnings.length]).toEqual([[[1]], 1]);
});

test("between tabs, quotes are text and spare fields are skipped", async () => {
  expect((await loadOne(MEMBER, 'a\tb\nc\td\n"e\t"f"\tg\n')).rows("r").at(-1)).toEqual(['"e', '"f"']);
});

test.each<[string, string, string, boolean]>([
  [HEADED, "Login,Department", "Department,Login", false],
  [HEADED, "Login,Department", "Login,Manager", false],
  ["headers=true", "Login\tDepartment", "Department\tLogin", false],
  [`${HEADED}, columns="0:2"`, "Login,Since,Department", "Login,Phone,Since,Department", false],
  [`${HEADED}, columns="0:2"`, "Login,Since,Department", "Login,Since,Department,Phone", true],
  ["headers=true, rfc4180=true", "Login,Department", '\ufeff"login","department"\r', true],
])("with (%s), the header %j may become %j: %s", async (directive, before, after, isAccepted) => {
  const [old, now] = [before, after].map((header) => folder({ "r.facts": `${header}\n` }));
  const { program, store } = await new Fixture(`.decl r(${MEMBER}) .input r(${directive})`).load(old);
  const diff = (): Promise<unknown> => diffFacts(program, store, old, now);
  if (isAccepted) expect(await diff()).toEqual({ changes: [], warnings: [] });
  else expect((await refusal(diff)).text).toMatch(/header differs between the two states/);
});

test("a table's columns may be renamed between the two states, but not moved", async () => {
  const table = (columns: string): Promise<string> => folderWithDatabase(`CREATE TABLE r (${columns})`);
  const old = await table("login, dept");
  const { program, store } = await new Fixture(`.decl r(${MEMBER}) .input r(IO=sqlite, dbname="x.db")`).load(old);
  const diff = async (columns: string): Promise<unknown> => diffFacts(program, store, old, await table(columns));
  expect(await diff("login, department")).toEqual({ changes: [], warnings: [] });
  for (const columns of ["dept, login", "id, login, dept"])
    expect((await refusal(() => diff(columns))).text).toMatch(/columns of r have moved/);
});

test("an output with a delimiter reads back the same, or is refused", async () => {
  const symbol = fc.string({ unit: fc.constantFrom(...'aaab,;" '), maxLength: 3 });
  const directory = folder();
  const outcomes = new Set<string>();
  const rowsOf = fc.array(fc.tuple(symbol, symbol), { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(rowsOf, fc.constantFrom(CSV, HEADED, 'delimiter=";"'), async (rows, directive) => {
    const source = `.decl r(${MEMBER}) .input r(${directive}, filename="r.csv") .output r(${directive})`;
    const written = new Fixture(source.replace(/\.input .*?\) /, "")).add("r", ...rows);
    await writeOutputs(written.program, written.store, directory);
    const read = await new Fixture(source).load(directory).catch((error: unknown) => error);
    outcomes.add(read instanceof InputError ? "refused" : "read");
    if (!(read instanceof InputError))
      expect(new Set((read as Fixture).rows("r")), readFileSync(join(directory, "r.csv"), "utf8")).toEqual(
        new Set(written.rows("r")),
      );
  });
  await fc.assert(property, seeded(150));
  expect(outcomes.size).toBe(2);
});

test.each(["", CSV, "IO=jsonfile", 'IO=sqlite, dbname="r.facts"'])(
  "a Git LFS pointer is refused with (%s)",
  async (directive) => {
    const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"4d".repeat(32)}\nsize 12\n`;
    expect((await refusal(() => loadOne("s: symbol", pointer, directive))).text).toMatch(
      /LFS pointer.*\n.*git lfs pull/,
    );
  },
);
