import { writeFileSync } from "node:fs";
import { relative } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { formatChange, saveSnapshot } from "../dist/index.js";
import { folderWith, opened } from "./problems.js";

/** By the text of each change, its places as `FILE:LINE` or `FILE:LINE-LINE`. */
async function placesIn({ problem }, at, changes = problem.changes) {
  const text = ({ file, line, endLine }) => `${relative(at(""), file)}:${line}${endLine ? `-${endLine}` : ""}`;
  const located = await problem.locate(changes);
  return Object.fromEntries(
    located.map((it) => [formatChange(it), [it.position ?? [], it.repeats ?? []].flat().map(text).join(" ")]),
  );
}

const EDGE = ".decl e(a: symbol, n: number) .output e\n";

test.each([
  ["tabs", "", "a\t1\nb\t2\n", "a\t1\r\n\r\nc\t3\r\nd\t0x4\r\nc\t3", ["2", "3 new/e:5", "4"]],
  ["gzip", "", gzipSync("a\t1\nb\t2\n"), gzipSync("d\t4\na\t1\nc\t3\n"), ["2", "3", "1"]],
  ["UTF-16", "", "b\t2\n", Buffer.from("\ufeffc\t3\nd\t4\n", "utf16le"), ["1", "1", "2"]],
  ["a header", ", headers=true, rfc4180=true", "a,n\nb,2\n", 'a,n\nc,"3\n"\nd,4\n', ["2", "2-3", "4"]],
  ["JSON", ', IO="jsonfile"', '[\n["b", 2]\n]', '[["c",\n3]\n,\n\n["d", 4]\n]', ["2", "1-2", "5"]],
])("a changed row of a file with %s has its lines", async (_, options, before, after, [b, c, d]) => {
  const at = folderWith({ "old/e": before, "new/e": after });
  const program = { text: `${EDGE}.input e(filename="e"${options})` };
  expect(await placesIn(await opened({ program, facts: at("old"), newFacts: at("new") }), at)).toEqual({
    'remove e("b", 2)': `old/e:${b}`,
    'insert e("c", 3)': `new/e:${c}`,
    'insert e("d", 4)': `new/e:${d}`,
  });
});

test("lines are counted across chunks, batches and the files of one relation", async () => {
  const rows = Array.from({ length: 100_000 }, (_, n) => (n % 1000 === 7 ? "\n" : `some symbol ${n}\t${n}\n`));
  const at = folderWith({
    "old/x": rows.join(""),
    "old/y": "",
    "new/x": rows.with(98_765, "c\t3\n").join(""),
    "new/y": "\nc\t3\n",
  });
  const program = { text: `${EDGE}.input e(filename="x") .input e(filename="y")\ne("rule", n) :- e("c", n).` };
  expect(await placesIn(await opened({ program, facts: at("old"), newFacts: at("new") }), at)).toEqual({
    'remove e("some symbol 98765", 98765)': "old/x:98766",
    'insert e("c", 3)': "new/x:98766 new/y:2",
  });
});

test("a change of an update file has the line that is in force, also after an amendment", async () => {
  const at = folderWith({
    "e.facts": "a\t1\n",
    "update.in": '// first\n+e("b", 2)\n-e("b", 2)\nremove e("a", 1)\n+e("b", 2)\n',
    "more.in": '\n+e("c", 3)\n',
  });
  const { problem } = await opened({ program: { text: `${EDGE}.input e` }, facts: at(""), update: at("update.in") });
  await problem.amend(at("more.in"));
  await problem.amend([{ op: "insert", relation: "e", values: ["d", 4] }]);
  expect(await placesIn({ problem }, at, structuredClone(problem.changes))).toEqual({
    'remove e("a", 1)': "update.in:4",
    'insert e("b", 2)': "update.in:5",
    'insert e("c", 3)': "more.in:2",
    'insert e("d", 4)': "",
  });
});

test("a changed rule, fact or declaration is where its program, or a file that this includes, has it", async () => {
  const at = folderWith({
    "old.dl": `${EDGE}e("a", 1).\n.decl f(n: number)\n`,
    "new.dl": `${EDGE}\n\n.decl f(n: symbol)\n.include "more.dl"\ne("b", 2).\n`,
    "more.dl": '\ne("c", n + 1) :-\n  e("b", n).\n',
  });
  expect(await placesIn(await opened({ program: at("old.dl"), newProgram: at("new.dl"), facts: {} }), at)).toEqual({
    'remove e("a", 1).': "old.dl:2",
    "remove .decl f(n: number)": "old.dl:3",
    "insert .decl f(n: symbol)": "new.dl:4",
    'insert e("c", n + 1) :- e("b", n).': "more.dl:2-3",
    'insert e("b", 2).': "new.dl:6",
  });
});

test("a fact whose file is not at hand, or has been spoiled since, has no position", async () => {
  const at = folderWith({ "p.dl": `${EDGE}.input e`, "old/e.facts": "b\t2\n", "new/e.facts": "c\t3\n" });
  await saveSnapshot({ program: at("p.dl"), facts: at("old"), file: at("snapshot") });
  const { problem } = await opened({ program: at("p.dl"), snapshot: at("snapshot"), newFacts: at("new") });
  expect(await placesIn({ problem }, at)).toEqual({ 'remove e("b", 2)': "", 'insert e("c", 3)': "new/e.facts:1" });
  writeFileSync(at("new/e.facts"), "c\tthree\n");
  expect(await placesIn({ problem }, at)).toEqual({ 'remove e("b", 2)': "", 'insert e("c", 3)': "" });
});
