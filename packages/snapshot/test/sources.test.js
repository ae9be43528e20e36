import { execFileSync, spawn } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runProgram, saveSnapshot } from "../../core/dist/index.js";
import { folderWith, opened } from "../../core/test/problems.js";
import { copyWithHeader, withOtherLowering } from "./headers.js";

const RULES = ".decl a(x: number) .output a a(1).";

test("a piped program has the digest of its text", async () => {
  const at = folderWith({ "p.dl": RULES });
  execFileSync("mkfifo", [at("pipe")]);
  spawn("cp", [at("p.dl"), at("pipe")]);
  await saveSnapshot({ program: at("pipe"), facts: {}, file: at("saved") });
  const snapshot = copyWithHeader(at("saved"), at("relowered"), withOtherLowering);
  expect([...(await opened({ program: at("p.dl"), snapshot })).problem.tuples("a")]).toEqual([[1]]);
});

test("an include beside a link's target counts, and a digest that missed it still matches", async () => {
  const at = folderWith({ "real/p.dl": '.include "rules.dl"', "real/rules.dl": RULES });
  symlinkSync(at("real/p.dl"), at("link.dl"));
  const program = at("link.dl");
  await saveSnapshot({ program, facts: {}, file: at("saved") });
  const earlier = copyWithHeader(at("saved"), at("earlier"), (header) => {
    withOtherLowering(header);
    // As release 0.1 has it.
    header.source = "395017db30c67ac505cc9d75d4eed2017fbf270bba3a788d336bebec2a927b41";
  });
  expect([...(await opened({ program, snapshot: earlier })).problem.tuples("a")]).toEqual([[1]]);
  writeFileSync(at("real/rules.dl"), `${RULES} a(2).`);
  await expect(opened({ program, snapshot: at("saved") })).rejects.toThrow(/not the program that it was made from/);
});

test("a database is stale by the rows of its inputs, and not by its bytes", async () => {
  const at = folderWith();
  const inDatabase = '(IO=sqlite, dbname="x.db")';
  const write = (name, x) =>
    runProgram({
      program: { text: `.decl ${name}(x: number) .output ${name}${inDatabase} ${name}(${x}).` },
      outputDir: at("."),
    });
  const options = { program: { text: `.decl a(x: number) .input a${inDatabase} .output a` }, facts: at(".") };
  await write("a", 1);
  await saveSnapshot({ ...options, file: at("saved") });
  await write("other", 1);
  expect([...(await opened({ ...options, snapshot: at("saved") })).problem.tuples("a")]).toEqual([[1]]);
  await write("a", 2);
  await expect(opened({ ...options, snapshot: at("saved") })).rejects.toThrow(/stale: the facts of a/);
  const { problem } = await opened({ ...options, facts: undefined, snapshot: at("saved"), newFacts: at(".") });
  expect(problem.changes.map(({ op, values }) => `${op} ${values}`)).toEqual(["remove 1", "insert 2"]);
});

test("new facts must have the header of those that the snapshot was made from", async () => {
  const at = folderWith({
    "old/m.facts": "Login\tDept\nann\tdev\n",
    "same/m.facts": "Login\tDept\nann\tdev\nbob\tops\n",
    "swapped/m.facts": "Dept\tLogin\ndev\tann\nops\tbob\n",
  });
  const program = { text: ".decl m(user: symbol, team: symbol) .input m(headers=true) .output m" };
  await saveSnapshot({ program, facts: at("old"), file: at("saved") });
  const to = (folder) => opened({ program, snapshot: at("saved"), newFacts: at(folder) });
  expect((await to("same")).problem.changes.map(({ values }) => values)).toEqual([["bob", "ops"]]);
  await expect(to("swapped")).rejects.toThrow(/header differs between the two states/);
});
