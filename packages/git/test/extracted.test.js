import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { seeds } from "@backout/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { commit, git, mend, opened, plainRun, repository, text, write } from "./repository.js";

const CYCLES = `.decl uses(a: symbol, b: symbol, line: number) .input uses
.decl needs(a: symbol, b: symbol) .decl bad(a: symbol) .output bad
needs(a, b) :- uses(a, b, _). needs(a, c) :- needs(a, b), uses(b, c, _). bad(a) :- needs(a, a).\n`;
const USES = `awk '$1 == "use" { print FILENAME "\\t" $2 "\\t" FNR }' m* > "$BACKOUT_FACTS/uses.facts"`;
/** Fails, as a compiler would, on a call of what no line defines. */
const BUILD = `awk '$1 == "def" { defined[$2] } $1 == "call" { calls[FILENAME ":" FNR] = $2 }
  END { for (at in calls) if (!(calls[at] in defined)) { print at ": no " calls[at]; failed = 1 }; exit failed }' m*`;
const FLAGS = ".decl flag(x: symbol) .input flag\n.decl bad(x: symbol) .output bad\n";
const flagsBy = (command) => `{ ${command}; } > "$BACKOUT_FACTS/flag.facts"`;

/** Modules that each use the next. `lines` go in at a line of the old file. */
function modules(count, lines = () => ({})) {
  const files = Array.from({ length: count }, (_, m) => {
    const own = Array.from({ length: 20 }, (_, n) => [lines(m)[n] ?? [], `line ${n} of m${m}`]).flat(2);
    return [`m${m}`, `${own.join("\n")}\nuse m${m + 1}\n`];
  });
  return Object.fromEntries(files);
}

/** Files with a number each, whose names tell nothing. */
function switches(count, value) {
  return Object.fromEntries(Array.from({ length: count }, (_, n) => [`s${n}`, `${value}\n`]));
}

test("the facts lead straight to two of many hunks, though every fact has moved", async () => {
  const back = { 7: "use m3", 18: "use m12" };
  repository(
    { "p.dl": CYCLES, ...modules(20) },
    modules(20, (m) => ({ 2: `use m${m + 2}`, 14: back[m] ?? "note" })),
  );
  const { labels, status, lowerBound, changeCount, extractions } = await mend({ extract: USES });
  expect({ labels, status, lowerBound }).toEqual({ labels: ["m18:16", "m7:16"], status: "verified", lowerBound: 1 });
  expect([changeCount, extractions.count]).toEqual([40, 5]);
  expect(extractions.byDdmin).toBeGreaterThan(20);
  expect(git("diff", "-U0").match(/^[-+]\w.*/gm)).toEqual(["-use m12", "-use m3"]);
});

test("a fault that has only moved is put down to the hunk above it", async () => {
  const rules = `${CYCLES}.decl at(a: symbol, n: number) .output at\nat(a, n) :- uses(a, "m3", n).`;
  repository(
    { "p.dl": rules, ...modules(8) },
    modules(8, () => ({ 2: "note" })),
  );
  const { labels, status, extractions } = await mend({ extract: USES, intent: { noNew: ["at"] } });
  expect([labels, status, extractions.count]).toEqual([["m2:3"], "minimum", 3]);
});

test("a mix that does not build takes in the hunks that its errors are on", async () => {
  const lines = (m) => ({ 2: [...(m === 5 ? ["use m1"] : []), `def f${m}`], 12: `call f${(m + 3) % 8}` });
  repository({ "p.dl": CYCLES, ...modules(8) }, modules(8, lines));
  const { labels, groups, extractions } = await mend({ extract: `${BUILD} && ${USES}` });
  expect([labels, extractions.count]).toEqual([["m2:14", "m5:3"], 5]);
  expect(groups.map(({ neededFor }) => neededFor)).toEqual(["build", undefined]);
});

test.each([
  ["rollback", "s1 s4", "0 1"],
  ["localize", "s1 s4", "1 0"],
])("facts that name nothing leave the %s to delta debugging", async (verb, names, values) => {
  repository({ "p.dl": `${FLAGS}bad(x) :- flag(x).`, ...switches(6, 0) }, switches(6, 1));
  const extract = flagsBy(`[ "$(cat s1 s4 | sort -u ${verb === "rollback" ? "| tail -1" : ""})" != 1 ] || echo on`);
  expect((await mend({ verb, extract, ask: { by: "file" } })).labels.join(" ")).toBe(names);
  expect(`${text("s4").trim()} ${text("s5").trim()}`).toBe(values);
});

test.each(seeds(2))(
  "with an extractor that may do anything, each verdict is that of brute force (seed %i)",
  async (seed) => {
    let state = seed * 7919;
    const random = () => {
      state = (state * 48271) % 2147483647;
      return state % 8;
    };
    // By the bits of the files that are undone.
    const table = Array.from({ length: 16 }, (_, undone) =>
      undone === 0 ? "fail" : (["pass", "break", "break"][random()] ?? "fail"),
    );
    if (table[15] === "break") table[15] = "pass";
    repository(
      { "p.dl": `${FLAGS}bad(x) :- flag(x), x = "fail".`, table: table.join("\n"), ...switches(4, 1) },
      switches(4, 0),
    );
    const extract = flagsBy(
      'sed -n "$(($(cat s0) + 2 * $(cat s1) + 4 * $(cat s2) + 8 * $(cat s3) + 1))p" table | grep -v break',
    );
    const { status, cost, lowerBound } = await mend({ extract, intent: { unwanted: ["bad(_)"] } });
    const sizes = table.flatMap((outcome, undone) =>
      outcome === "pass" ? [undone.toString(2).replaceAll("0", "").length] : [],
    );
    expect(status === "impossible").toBe(sizes.length === 0);
    if (sizes.length === 0) return;
    const undone = [0, 1, 2, 3].reduce((bits, n) => bits | (Number(text(`s${n}`)) << n), 0);
    expect(table[undone]).toBe("pass");
    for (const bit of [1, 2, 4, 8]) if (undone & bit) expect(table[undone ^ bit]).not.toBe("pass");
    expect(lowerBound).toBeLessThanOrEqual(Math.min(...sizes));
    if (status === "minimum") expect(cost).toBe(Math.min(...sizes));
  },
);

test("every kind of change can be undone, and the patch then gives the very tree of the state before", async () => {
  const long = (mark) => `${Array.from({ length: 30 }, (_, n) => `line ${n}`).join("\n")}\n${mark}`;
  const odd = 'd/a "b"\t\\é $(touch ran)\n-x';
  const before = {
    crlf: "a\r\nb\r\n",
    open: "a\nb",
    binary: "\0a",
    [odd]: "a\n",
    old: long("a"),
    mode: "x",
    deleted: "gone\n",
  };
  const after = {
    crlf: "a\r\nc\r\n",
    open: "a\nb\nc",
    binary: "\0b",
    [odd]: "b\n",
    old: null,
    new: long("b"),
    deleted: null,
  };
  repository(
    {
      "p.dl": `${FLAGS}bad(x) :- flag(x), x = "never".`,
      ...before,
      link: { link: "crlf" },
      typed: "file",
      folder: "file first",
      latin: Buffer.from([0xe9, 10]),
    },
    {
      ...after,
      mode: { script: "x" },
      link: { link: "open" },
      typed: { link: "mode" },
      empty: "",
      folder: null,
      latin: "e\n",
    },
  );
  mkdirSync("folder");
  write({ "folder/inner": "then a folder", raw: "not UTF-8 by name" });
  renameSync("raw", Buffer.from([0xff, 0x61]));
  git("add", "--all");
  git("commit", "--amend", "--no-edit");
  const { changes, changeCount } = await mend({ extract: flagsBy("git ls-files | wc -l"), ask: { drop: ["."] } });
  expect(changes).toHaveLength(changeCount);
  git("add", "--all");
  expect(git("write-tree")).toBe(git("rev-parse", "HEAD~1^{tree}"));
});

test("a renamed file keeps its name and its mode where only a hunk of it is wrong, and an untracked file is a change", async () => {
  repository({ "p.dl": CYCLES, ".gitignore": "mignored", ...modules(3) });
  write({ m1: null, mx: { script: `use mx\n${modules(2).m1}` }, mnew: "use mnew\n", mignored: "use mignored\n" });
  const { labels } = await mend({ extract: `test ! -e built && touch built && ${USES}`, range: "HEAD" });
  expect(labels).toEqual(["mnew (added)", "mx:1"]);
  expect([git("status", "--porcelain"), text("mx")]).toEqual([" D m1\n?? mx", modules(2).m1]);
  execFileSync("test", ["-x", "mx"]);
});

test("a hunk of the program is a change too, and --keep rules it out", async () => {
  const rules = `${FLAGS}// more\n`;
  repository({ "p.dl": rules, list: "a\n" }, { "p.dl": `${rules}bad(x) :- flag(x), x = "b".\n`, list: "a\nb\n" });
  const extract = flagsBy("cat list");
  expect((await mend({ extract, ask: { keep: ["list"] } })).labels).toEqual(["p.dl:4"]);
  git("checkout", ".");
  expect((await mend({ extract, ask: { keep: ["p.dl:4"] } })).labels).toEqual(["list:2"]);
  expect((await mend({ extract, ask: { keep: ["list", "p.dl"] } })).status).toBe("impossible");
});

test("where every mix has one of two faults, both are the conflict", async () => {
  repository({ "p.dl": `${FLAGS}bad(x) :- flag(x).`, list: "a\n" }, { list: "b\n" });
  const { status, conflict } = await mend({ extract: flagsBy("cat list"), intent: { unwanted: ["bad(_)"] } });
  expect([status, conflict.map(({ tuple }) => tuple).sort()]).toEqual(["impossible", ['bad("a")', 'bad("b")']]);
});

test("a mix whose extraction was killed keeps a larger answer from being a minimum", async () => {
  repository({ "p.dl": `${FLAGS}bad(x) :- flag(x).`, ...switches(2, 0) }, switches(2, 1));
  const extract = (ending) => `cmp -s s0 s1 || ${ending}; ${flagsBy("grep 1 s0; true")}`;
  expect(await mend({ extract: extract("kill -9 $$") })).toMatchObject({ status: "verified", cost: 2 });
  git("checkout", ".");
  expect(await mend({ extract: extract("exit 1") })).toMatchObject({ status: "minimum", cost: 2 });
});

test("each mix has the ord of a plain run on its own facts", async () => {
  const rules = `${FLAGS}bad(x) :- flag(x), flag(y), ord(x) < ord(y), x > y.`;
  repository({ "p.dl": rules, s0: "a\n", s1: "b\n", s2: "c\n" }, { s0: "a\nc\n", s2: "c\nd\n" });
  expect((await mend({ extract: flagsBy("cat s*") })).labels).toEqual(["s0:2"]);
  write({ "flag.facts": ["s0", "s1", "s2"].map(text).join("") });
  expect(await plainRun("bad")).toEqual([]);
});

test("by commit, one goes with those that rewrote its lines, also behind a merge", async () => {
  repository({ "p.dl": CYCLES, ...modules(4) });
  git("switch", "--create", "topic");
  commit({ m0: `note\n${text("m0")}` }, "harmless");
  commit({ m2: `use m1\nnote\n${text("m2")}` }, "culprit");
  commit({ m2: text("m2").replace("note", "remark") }, "rewrite");
  commit({ m2: `${text("m2")}end\n` }, "far below");
  git("switch", "main");
  commit({ m3: `note\n${text("m3")}` });
  git("merge", "topic");
  const { labels } = await mend({ extract: USES, range: "HEAD^1..HEAD", ask: { by: "commit" } });
  expect(labels.map((label) => label.slice(11))).toEqual(["culprit", "rewrite"]);
  expect(text("m2")).toBe(`${modules(3).m2}end\n`);
});

test("a failure on an end shows the last lines, and the end", async () => {
  repository({ "p.dl": FLAGS }, { broken: "" });
  const extract = "test ! -e broken || { seq 100; echo oops >&2; exit 3; }";
  await expect(opened({ extract })).rejects.toThrow(/exited with 3 on HEAD\. Its last lines:\n {2}\| 82\n.*\| oops\n/s);
});

test("the time limit ends an extraction with its children, and leaves the best answer so far", async () => {
  repository({ "p.dl": `${FLAGS}bad(x) :- flag(x).`, ...switches(2, 0) }, switches(2, 1));
  const hang = 'setsid sleep 100 & echo $! > "$BACKOUT_REPOSITORY/id"; wait';
  const { revisions } = await opened({ extract: `cmp -s s0 s1 || { ${hang}; }; ${flagsBy("grep 1 s0; true")}` });
  // The limit's timer fires once the child runs, however slow the machine is.
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  onTestFinished(() => vi.useRealTimers());
  const searching = revisions.search("rollback", { noNew: ["bad"] }, { timeLimit: 1000 });
  while (!existsSync("id") || text("id") === "") await new Promise(setImmediate);
  vi.advanceTimersByTime(1_000_000);
  expect((await searching).answer).toMatchObject({
    status: "verified",
    cost: 2,
    notes: [expect.stringMatching(/time limit/), expect.anything()],
  });
  vi.useRealTimers();
  const status = `/proc/${text("id").trim()}/stat`;
  await vi.waitFor(() => expect(!existsSync(status) || /\) Z/.test(text(status))).toBe(true), 10_000);
});

test("an untracked script serves both ends, and a checkout has the line ends that the working tree really has", async () => {
  repository({ "p.dl": `${FLAGS}bad(x) :- flag(x).`, list: "a\n" }, { list: "a\nb\n" });
  git("config", "core.autocrlf", "true");
  write({ "tools/facts": { script: `#!/bin/sh\n${flagsBy("grep -x b list; true")}` } });
  expect((await mend({ extract: "tools/facts" })).labels).toEqual(["list:2"]);
});

test("a mistake in the question is told before any extraction, by no evaluation", async () => {
  const endless = `${FLAGS}.decl n(x: number)\nn(0). n(x + 1) :- n(x), !flag("stop"). bad("x") :- n(-1).`;
  repository({ "p.dl": endless }, {});
  await expect(opened({ extract: "false", only: { intent: { noNew: ["bda"] } } })).rejects.toThrow(/bda/);
  expect((await opened({ extract: flagsBy("echo stop"), maxRounds: 100 })).changes).toEqual([]);
});
