import { openProblem } from "@backout/core";
import { instance } from "@viz-js/viz";
import { Command } from "commander";
import { expect, onTestFinished, test } from "vitest";
import { addExplainOptions, printExplanation } from "../dist/explain/index.js";
import { terminalFor } from "../dist/terminal.js";

const GRAPH = `.decl edge(x: number, y: number) .input edge
.decl banned(x: number) .input banned
.decl reach(x: number)
reach(1).
reach(y) :- reach(x), edge(x, y), !banned(y).
`;

async function explained(text, facts, update, tuple, flags = {}, terminal = terminalFor({}, {})) {
  const problem = await openProblem({
    program: { text, file: "rules/a.dl" },
    facts,
    update: { text: update },
    threads: 1,
  });
  onTestFinished(() => problem.close());
  const pieces = [];
  await printExplanation(problem, tuple, flags, {
    terminal,
    write: (piece) => pieces.push(Buffer.from(piece).toString()),
  });
  return pieces.join("");
}

test("a tuple that vanished has a tree with marks, the places where it broke, and its rules", async () => {
  const facts = {
    edge: [
      [1, 2],
      [2, 3],
    ],
  };
  expect(
    await explained(GRAPH, facts, "insert banned(3)", "reach(3)"),
  ).toBe(`reach(3) vanished with the update. This is the proof that it had.

- reach(3)  a.dl:5
├─   reach(2)  untouched …
├─   edge(2, 3)  fact
└─ - !banned(3)  fails now
   └─ + banned(3)  inserted fact

Where it broke:
  !banned(3) fails now

Rules:
  rules/a.dl:5  reach(y) :- reach(x), edge(x, y), !banned(y).

+ holds only after the update; - held only before the update; --full proves what is untouched
`);
});

test("a rule that could derive a tuple is marked where it fails", async () => {
  expect(await explained(GRAPH, { edge: [[5, 6]] }, "", "reach(6)")).toContain(
    "   ├─   edge(5, 6)  fact\n   ├─   !banned(6)\n   └─ ✗ reach(5)  fails here\n",
  );
});

test("what a missing tuple lacks is said to be enough only if it is verified, and a spent budget is told", async () => {
  const facts = { edge: [[5, 6]], banned: [[5]] };
  const text = await explained(GRAPH, facts, "", "reach(5)");
  expect(text).toMatch(
    /├─ ✗ .*banned\(5\) {2}fails here\n.*\n.*└─ ✗ edge\(1, 5\) {2}fails here|✗ edge\(1, 5\).*\n.*✗ !banned\(5\)/,
  );
  expect(text).toMatch(/It would hold with this \(verified\):\n( {2}(insert edge\(1, 5\)|remove banned\(5\))\n){2}$/);
  const { suggestions, ranOut } = JSON.parse(await explained(GRAPH, facts, "", "reach(5)", { json: true }));
  expect([ranOut, suggestions[0].isVerified, suggestions[0].changes.length]).toEqual([false, true, 2]);
  expect(await explained(GRAPH, facts, "", "reach(6)", { budget: 1 })).toMatch(/No change .*\nThe budget ran out/);
  const self = ".decl a, b, p(x: number) .input a b(x) :- a(x). p(x) :- a(x), !b(x).";
  expect(await explained(self, {}, "", "p(1)")).toMatch(/not verified and may not be enough:\n {2}insert a\(1\)/);
});

test("a subproof that is used again is drawn once, so a proof of 2 ** 40 leaves is short", async () => {
  const text = await explained(".decl n(x: number) n(0). n(x + 1) :- n(x), n(y), x = y, x < 40.", {}, "", "n(40)");
  expect(text.match(/ = /g)).toHaveLength(40 + 1);
  const referred = [...text.matchAll(/(?:see|continued at) (\[\d+\])/g)].map(([, number]) => number);
  expect(referred.length).toBeGreaterThan(38);
  for (const number of referred) expect(text).toContain(`a.dl:1  ${number}\n`);
});

test("a chain far deeper than the stack has every step, on short lines", async () => {
  const text = await explained(".decl n(x: number) n(0). n(x + 1) :- n(x), x < 30000.", {}, "", "n(30000)");
  expect(new Set(text.match(/n\(\d+\)/g)).size).toBe(30_001);
  expect(text.split("\n").filter(({ length }) => length > 80)).toEqual([]);
});

test("colour changes nothing but the colour", async () => {
  const question = [GRAPH, {}, "insert edge(1, 2)", "reach(2)", {}];
  const coloured = await explained(...question, terminalFor({}, { FORCE_COLOR: "1" }));
  expect(coloured).toContain("\u001b[32m+ reach(2)");
  expect(coloured.replaceAll("\u001b", "ESC").replace(/ESC\[\d+m/g, "")).toBe(await explained(...question));
});

test("--all numbers the proofs, and tells if the limit left some out", async () => {
  const question = [
    GRAPH,
    {
      edge: [
        [1, 2],
        [2, 3],
        [1, 3],
      ],
    },
    "",
    "reach(3)",
  ];
  expect(await explained(...question, { all: true })).toMatch(/Proof 1\n.*Proof 2\n.*2 proofs in all/s);
  expect(await explained(...question, { all: true, limit: 1 })).toContain("There are more proofs");
});

test("odd symbols stay text in the tree, in JSON and in DOT", async () => {
  const symbol = `"]; x -> y; \\N &lt; <b> $\{1} \n \u001b[31m${"é".repeat(9000)}`;
  const written = `p(${JSON.stringify(symbol)})`;
  const question = [".decl e(s: symbol) .input e .decl p(s: symbol) p(s) :- e(s).", { e: [[symbol]] }, "", "p(_)"];
  expect(await explained(...question)).toContain(`\n${written}  a.dl:1\n`);
  const { nodes, roots } = JSON.parse(await explained(...question, { json: true }));
  expect(nodes[roots[0]].text).toBe(written);
  const svg = (await instance()).renderString(await explained(...question, { dot: true }), { format: "svg" });
  const entities = { quot: '"', amp: "&", lt: "<", gt: ">", "#45": "-" };
  const drawn = [...svg.matchAll(/<text[^>]*>(.*?)<\/text>/g)].map(([, text]) => text).join("");
  expect(drawn.replace(/&(#?\w+);/g, (_, name) => entities[name])).toBe(`${written}a.dl:1e${written.slice(1)}fact`);
});

test("the flags are read as numbers, and two formats are refused", () => {
  const parse = (...words) =>
    addExplainOptions(new Command().exitOverride().configureOutput({ writeErr: () => undefined }))
      .parse(words, { from: "user" })
      .opts();
  expect(parse("--all", "--depth", "3", "--limit", "7")).toEqual({ all: true, depth: 3, limit: 7 });
  expect(() => parse("--depth", "0")).toThrow(/whole number/);
  expect(() => parse("--json", "--dot")).toThrow(/cannot be used with/);
});

test("--count gives the number of proofs that --all would list, as text or as JSON", async () => {
  const text = ".decl e(x: number, y: number) .input e .decl r(x: number) r(1). r(y) :- r(x), e(x, y).";
  const nodes = [1, 2, 3, 4, 5, 6, 7, 8, 9];
  const facts = { e: nodes.flatMap((x) => nodes.map((y) => [x, y])).filter(([x, y]) => x !== 1 || y !== 9) };
  const count = (tuple, flags, update = "") => explained(text, facts, update, tuple, { count: true, ...flags });
  expect(await count("r(9)")).toBe("13,699 proofs\n");
  expect(await count("r(10)")).toBe("0 proofs\n");
  expect(await count("r(10)", {}, "insert e(9, 10)")).toBe("1 proof\n");
  expect(await count("r(10)", { full: true, json: true }, "insert e(9, 10)")).toBe(
    '{"count":"13699","atLeast":false}\n',
  );
  await expect(count("r(_)")).rejects.toThrow("proofs are counted for one");
});
