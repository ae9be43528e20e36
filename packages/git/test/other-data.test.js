// A patch changes nothing but the answer.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import { commit, git, mend, opened, repository, text } from "./repository.js";

const { Database } = createRequire(new URL("../../facts/package.json", import.meta.url))("node-sqlite3-wasm");

const rules = (options) => `.decl member(user: symbol, team: symbol) .input member(${options})
.decl bad, kept(user: symbol) .output bad, kept
bad(u) :- member(u, "ops").
kept(u) :- member(u, "sec").
`;
const BOTH = { intent: { noNew: ["bad"], noLost: ["kept"] } };
const IN_DB = rules('IO=sqlite, dbname="hr.db"');

function sql(...statements) {
  const database = new Database("hr.db");
  const rows = statements.flatMap((statement) => database.all(statement).map(Object.values));
  database.close();
  return rows;
}

test("a database keeps its other columns and tables, and a text file beside it its line ends", async () => {
  repository();
  sql(
    "CREATE TABLE member (user PRIMARY KEY, team, since)",
    "CREATE TABLE phone (n)",
    "INSERT INTO member VALUES ('eve', 'sec', 1)",
  );
  commit({ "p.dl": `${IN_DB}.decl more(user: symbol) .input more bad(u) :- more(u), u != "al".`, "more.facts": "" });
  sql(
    "DELETE FROM member",
    "INSERT INTO member VALUES ('bob', 'ops', 2), ('cat', 'dev', 3)",
    "INSERT INTO phone VALUES (7)",
  );
  commit({ "more.facts": "al\r\nbo\r\n" });
  await mend(BOTH);
  expect(sql("SELECT * FROM member ORDER BY 1", "SELECT * FROM phone")).toEqual([
    ["cat", "dev", 3],
    ["eve", "sec", 1],
    [7],
  ]);
  expect(text("more.facts")).toBe("al\r\n");
});

test("there is no patch for a row of a view", async () => {
  repository();
  sql("CREATE TABLE person (id, user, team)", "CREATE VIEW member AS SELECT user, team FROM person");
  commit({ "p.dl": IN_DB });
  sql("INSERT INTO person VALUES (1, 'bob', 'ops')");
  commit({});
  await expect(mend()).rejects.toThrow(/no patch is written.*member is a view/);
});

test("whole hunks do not take a database back", async () => {
  const macro = (part) =>
    `${IN_DB}.comp C { .decl r(x: symbol) r("x"). r("y"). } .comp D { .decl r(x: symbol) }\n.init a = C\n.init b = ${part}\nbad(x) :- b.r(x), x = "x".`;
  repository();
  sql("CREATE TABLE member (user, team)", "CREATE TABLE phone (n)");
  commit({ "p.dl": macro("D") });
  sql("INSERT INTO member VALUES ('bob', 'ops')", "INSERT INTO phone VALUES (7)");
  commit({ "p.dl": macro("C") });
  await expect(mend({ ask: { drop: ['insert r("x").'] } })).rejects.toThrow(/cannot write a patch/);
  expect(git("status", "--porcelain")).toBe("");
});

test("a file outside the folder of the facts keeps its header and its other columns", async () => {
  const program = rules('filename="../hr/m.csv", delimiter=",", headers=true, columns="1:2"');
  repository(
    { "p.dl": program, "facts/keep": "", "hr/m.csv": "Id,Login,Dept\n1,ann,dev\n2,eve,sec\n" },
    { "hr/m.csv": "Id,Login,Dept,Phone\n9,ann,dev,5\n3,bob,ops,6\n" },
  );
  await mend({ ...BOTH, facts: "facts" });
  expect(readFileSync("hr/m.csv", "utf8")).toBe("Id,Login,Dept,Phone\n9,ann,dev,5\n2,eve,sec,\n");
});

test("a header that a commit changes is refused, also where the directive changes with it", async () => {
  repository(
    { "p.dl": rules("headers=true"), "member.facts": "Login\tDept\n" },
    { "p.dl": rules("headers=true, rfc4180=true"), "member.facts": "Dept,Login\nops,bob\n" },
  );
  await expect(opened()).rejects.toThrow(/header differs/);
});
