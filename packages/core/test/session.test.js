import { appendFileSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { EvaluationError, formatChange, InputError, LimitError, saveSnapshot } from "@backout/core";
import { expect, onTestFinished, test, vi } from "vitest";
import { folderWith, opened } from "./problems.js";

const PATHS = `.decl edge, path(x: number, y: number) .input edge .output path
  .decl mark, marked(x: number) .input mark .output marked
  path(x, y) :- edge(x, y).
  path(x, z) :- path(x, y), edge(y, z).
  marked(x) :- mark(x).`;
const LOGINS = `.type Pair = [token: symbol, uses: number]
  .decl login(token: symbol, uses: number) .input login
  .decl active(pair: Pair) .output active
  active([cat(token, "!"), uses]) :- login(token, uses).`;

const chain = (length) => Array.from({ length }, (_, at) => [at, at + 1]);
const insert = (relation, ...values) => ({ op: "insert", relation, values });
const remove = (relation, ...values) => ({ op: "remove", relation, values });
const listed = (differences) =>
  differences.map(({ relation, inserted, removed }) => [relation, [...inserted], [...removed]]);
const textsOf = (problem) => problem.changes.map(formatChange);

/** By the text of each rule that ran in a call, the rows that it met. */
async function workOf(call) {
  const rows = {};
  await call({
    onProfile(costs) {
      for (const { text, visited } of costs) rows[text] = visited;
    },
  });
  return rows;
}
const total = (work) => Object.values(work).reduce((sum, rows) => sum + rows, 0);

function reclaimingAlways() {
  vi.stubEnv("BACKOUT_RECLAIM", "always");
  onTestFinished(() => vi.unstubAllEnvs());
}

test("an amendment gives what it did to the outputs that it changed, and that stays true afterwards", async () => {
  const { problem } = await opened({ program: { text: PATHS }, facts: { edge: chain(2), mark: [] } });
  const first = await problem.amend([insert("edge", 2, 3)]);
  const whole = problem.diff(["path"]);
  const second = await problem.amend([remove("edge", 0, 1), insert("mark", 7)]);
  await problem.accept();
  const gained = [
    [0, 3],
    [1, 3],
    [2, 3],
  ];
  expect([listed(first), listed(whole)]).toEqual([[["path", gained, []]], [["path", gained, []]]]);
  expect(listed(second)).toEqual([
    [
      "path",
      [],
      [
        [0, 1],
        [0, 2],
        [0, 3],
      ],
    ],
    ["marked", [[7]], []],
  ]);
  expect(second[0]).toMatchObject({ before: 6, after: 3 });
});

test("after accept, a tuple that was gone and comes back is new", async () => {
  const { problem } = await opened({
    program: { text: PATHS },
    facts: { edge: [], mark: [[1]] },
    update: [remove("mark", 1)],
  });
  await problem.accept();
  expect([problem.changes, problem.tuples("marked", "before").count]).toEqual([[], 0]);
  await problem.amend([insert("mark", 1), insert("edge", 1, 2)]);
  expect((await problem.rollback({ noNew: ["marked"] })).changes).toEqual([insert("mark", 1)]);
});

test("an amendment of a fact does the same work however many came before it, and they are all one update", async () => {
  const { problem } = await opened({ program: { text: PATHS }, facts: { edge: [], mark: [] } });
  const amend = (at) => (options) => problem.amend([insert("edge", 2 * at, 2 * at + 1)], options);
  const early = total(await workOf(amend(0)));
  for (let at = 1; at < 3000; at++) await amend(at)();
  expect(total(await workOf(amend(3000)))).toBeLessThanOrEqual(early + 2);
  for (let at = 0; at < 2999; at++) await problem.amend([remove("edge", 2 * at, 2 * at + 1)]);
  expect([problem.changeCount, textsOf(problem)]).toEqual([2, ["insert edge(5998, 5999)", "insert edge(6000, 6001)"]]);
  expect((await problem.rollback({ unwanted: ["path(6000, _)"] })).changes).toEqual([insert("edge", 6000, 6001)]);
});

test("an edit within a recursion is an update of it, which repeats neither the evaluation nor the earlier changes", async () => {
  const rare = "path(x, x) :- path(x, 1), mark(x).";
  // A clause that is written twice is no reason to evaluate again.
  const program = { text: `${PATHS}\n${rare} path(x, y) :- edge(x, y).` };
  const { problem } = await opened({ program, facts: { edge: chain(200), mark: [[0]] } });
  const earlier = total(await workOf((options) => problem.amend([remove("edge", 100, 101)], options)));
  let replaces = rare;
  for (const bound of [2, 3, 4]) {
    const rule = `path(x, x) :- path(x, ${bound}), mark(x), x < ${bound}.`;
    const work = await workOf((options) => problem.amend([{ op: "insert", rule, replaces }], options));
    expect(total(work)).toBeLessThan(earlier / 10);
    expect(work).not.toHaveProperty(["marked(x) :- mark(x)."]);
    replaces = rule;
  }
  expect(textsOf(problem)).toEqual([`remove ${rare}`, `insert ${replaces}`, "remove edge(100, 101)"]);
  expect(total(await workOf((options) => problem.accept(options)))).toBe(0);
  expect(problem.tuples("path", "before").count).toBe((101 * 100) / 2 + (100 * 99) / 2 + 1);
});

test("an edit that joins two strata into one recursion keeps their tuples, and no cycle supports itself", async () => {
  const text = `${PATHS} .decl far(x: number, y: number) far(x, y) :- path(x, y), y > x + 98.`;
  const { problem } = await opened({ program: { text }, facts: { edge: chain(100), mark: [[0]] } });
  const rule = "path(x, y) :- far(x, y), mark(x).";
  expect(total(await workOf((options) => problem.amend([{ op: "insert", rule }], options)))).toBeLessThan(100);
  await problem.amend([remove("edge", 50, 51)]);
  expect([problem.tuples("far").count, problem.tuples("path").count]).toEqual([0, (51 * 50) / 2 + (50 * 49) / 2]);
});

test("a rule is found whatever its layout, also in a component, and facts and declarations may come with it", async () => {
  const text = `.decl n(x: number) .input n .comp C { .decl big(x: number) .output big big(x) :- n(x), x > 1. } .init c = C`;
  const { problem } = await opened({ program: { text }, facts: { n: [[1], [2]] } });
  const differences = await problem.amend([
    { op: "insert", rule: "big(x) :- n(x), x > 2.", replaces: "big(y) :-\r\n y > 1, n(y)." },
    { op: "insert", rule: ".decl m(x: number) .input m .output m" },
    insert("m", 5),
    insert("n", 3),
  ]);
  expect(listed(differences)).toEqual([
    ["c.big", [[3]], [[2]]],
    ["m", [[5]], []],
  ]);
  expect(problem.relations.map(({ name }) => name)).toContain("m");
  const answer = await problem.rollback({ noLost: ["c.big"] });
  expect(answer.changes.map(({ op, rule }) => `${op} ${rule}`)).toEqual([
    "remove big(x) :- n(x), x > 1.",
    "insert big(x) :- n(x), x > 2.",
  ]);
});

test.each([
  [
    "is not there",
    { op: "remove", rule: "marked(x) :- edge(x, _)." },
    InputError,
    "the program has no marked(x) :- edge(x, _).",
  ],
  ["is cut short", { op: "insert", rule: "marked(x) :- " }, InputError, "<rule>:1"],
  ["is empty", { op: "insert", rule: " " }, InputError, "has no rule"],
  [
    "stops",
    { op: "insert", rule: "marked(1 / x) :- path(x, _), !marked2(x). .decl marked2(x: number)" },
    EvaluationError,
    "zero",
  ],
  [
    "never ends",
    { op: "insert", rule: "path(x, y + 1) :- path(x, y), marked(x). marked(x) :- path(x, _)." },
    LimitError,
    "rounds",
  ],
])("a rule that %s is refused, and nothing has changed", async (_, change, kind, message) => {
  const { problem } = await opened({
    program: { text: PATHS },
    facts: { edge: chain(3), mark: [] },
    update: [insert("edge", 3, 0)],
    maxRounds: 50,
  });
  const error = await problem.amend([change, insert("mark", 9)]).catch((thrown) => thrown);
  expect([error instanceof kind, error.message]).toEqual([true, expect.stringContaining(message)]);
  expect([textsOf(problem), problem.tuples("path").count]).toEqual([["insert edge(3, 0)"], 16]);
  await problem.amend([remove("edge", 1, 2)]);
  expect([...problem.tuples("path(2, _)")]).toEqual([
    [2, 0],
    [2, 1],
    [2, 3],
  ]);
});

test("dead rows count for no limit, and live ones do", async () => {
  const { problem } = await opened({ program: { text: LOGINS }, facts: { login: [] }, maxTuples: 300 });
  const batch = (change, round, size) => Array.from({ length: size }, (_, at) => change("login", `${round} ${at}`, at));
  for (let round = 0; round < 150; round++)
    for (const change of [insert, remove]) await problem.amend(batch(change, round, 100));
  expect(problem.changes).toEqual([]);
  await expect(problem.amend(batch(insert, "last", 20_000))).rejects.toThrow("more than 300 tuples");
});

test("a store is renewed once most of it is dead, and has then lost the dead symbols and records too", async () => {
  const functors = { seen: vi.fn(() => 1) };
  const text = `${LOGINS} .functor seen(s: symbol): number .decl kept(n: number) .output kept kept(@seen(t)) :- login(t, -1).
    .decl id(token: symbol, n: number) id(t, 0) :- login(t, _).`;
  const { problem } = await opened({ program: { text }, facts: { login: [["stays", -1]] }, functors });
  const batch = (change, round) => Array.from({ length: 1000 }, (_, at) => change("login", `${round} ${at}`, at));
  for (let round = 0; round < 20; round++) {
    for (const change of [insert, remove]) await problem.amend(batch(change, round));
    await problem.accept();
  }
  await problem.amend([insert("login", "last", 0)]);
  // Each store calls the functor once, and without ord in the program, a query's ord shows the store's own ids.
  expect(functors.seen.mock.calls.length).toBeGreaterThan(1);
  expect(functors.seen.mock.calls.length).toBeLessThan(6);
  const { rows } = await problem.query('active(p), p = ["last!", _], s = ord("last!"), r = ord(p)');
  expect([rows[0].s < 15_000, rows[0].r < 7000]).toEqual([true, true]);
  expect([...problem.tuples("active")]).toEqual([[["last!", 0]], [["stays!", -1]]]);
});

test("reclaiming keeps words of 64 bits, and the numbers of --ord stable", async () => {
  reclaimingAlways();
  const wide = await opened({ program: { text: LOGINS }, facts: { login: [["a", 2n ** 60n]] }, wordSize: 64 });
  await wide.problem.amend([remove("login", "a", 2n ** 60n), insert("login", "b", 2n ** 61n)]);
  await wide.problem.accept();
  await wide.problem.amend([]);
  expect([...wide.problem.tuples("active")]).toEqual([[["b!", 2n ** 61n]]]);

  const text = ".decl s(x: symbol) .input s .decl n(x: symbol, n: number) .output n n(x, ord(x)) :- s(x).";
  const { problem } = await opened({ program: { text }, facts: { s: [["a"], ["b"]] }, ord: "stable" });
  await problem.amend([remove("s", "a")]);
  await problem.accept();
  await problem.amend([insert("s", "c")]);
  expect([...problem.tuples("n")]).toEqual([
    ["b", 1],
    ["c", 2],
  ]);
});

test("refresh takes in the saved files as one update, beneath the amendments and the update's own lines", async () => {
  const at = folderWith({
    "p.dl": '.include "rules.dl"\n.decl n, big(x: number) .input n .output big',
    "rules.dl": "big(x) :- n(x), x > 5.",
    "facts/n.facts": "1\n6\n7\n",
    "u.in": "remove n(7)\ninsert n(6)\n",
  });
  const { problem } = await opened({ program: at("p.dl"), facts: at("facts"), update: at("u.in") });
  expect(await problem.refresh()).toBeUndefined();
  await problem.amend([insert("n", 8)]);
  writeFileSync(at("facts/n.facts"), "\ufeff1\r\n2\r\n7");
  writeFileSync(at("rules.dl"), "big(x) :- n(x), x > 1.");
  const { files, differences } = await problem.refresh();
  expect([files, listed(differences)]).toEqual([[at("rules.dl"), at("facts/n.facts")], [["big", [[2]], []]]]);
  expect([...problem.tuples("n")].flat()).toEqual([1, 2, 6, 8]);
  writeFileSync(at("u.in"), "");
  expect(listed((await problem.refresh()).differences)).toEqual([["big", [[7]], [[6]]]]);
  await problem.accept();
  appendFileSync(at("facts/n.facts"), "\n9\n");
  await problem.refresh();
  const [change] = await problem.locate(problem.changes);
  expect([textsOf(problem), change.position]).toEqual([["insert n(9)"], { file: at("facts/n.facts"), line: 4 }]);
  await problem.writeFacts({ verb: "rollback", changes: [change] }, at("back"));
  expect(readFileSync(at("back/n.facts"), "utf8").match(/\d/g)).toEqual(["1", "2", "7", "8"]);
});

test("a file with a mistake, or one that is gone, fails each refresh until it is mended", async () => {
  const at = folderWith({ "p.dl": PATHS, "facts/edge.facts": "1\t2\n", "facts/mark.facts": "1\n" });
  const { problem } = await opened({ program: at("p.dl"), facts: at("facts") });
  writeFileSync(at("facts/mark.facts"), "2\n");
  rmSync(at("facts/edge.facts"));
  for (const _ of [1, 2]) await expect(problem.refresh()).rejects.toThrow("cannot read the facts of edge");
  expect(problem.changes).toEqual([]);
  writeFileSync(at("facts/edge.facts"), "1\t2\n");
  await problem.refresh();
  expect(textsOf(problem)).toEqual(["remove mark(1)", "insert mark(2)"]);
});

test("a file that only the state before has is not taken in, and a warning says so once", async () => {
  const at = folderWith({
    "p.dl": PATHS,
    "old/edge.facts": "",
    "old/mark.facts": "",
    "new/edge.facts": "",
    "new/mark.facts": "1\n",
  });
  const { problem, warnings } = await opened({ program: at("p.dl"), facts: at("old"), newFacts: at("new") });
  writeFileSync(at("old/mark.facts"), "1\n");
  expect(problem.changedFiles()).toEqual([{ path: at("old/mark.facts"), gives: "before" }]);
  expect([await problem.refresh(), await problem.refresh(), textsOf(problem)]).toEqual([
    undefined,
    undefined,
    ["insert mark(1)"],
  ]);
  expect(warnings).toEqual([expect.stringContaining("the state before stays as it was read")]);
});

test("an edit that needs an input which `only` had left out reads it, and a new input is read too", async () => {
  const at = folderWith({ "facts/edge.facts": "1\t2\n", "facts/mark.facts": "5\n", "facts/more.facts": "6\n" });
  const { problem } = await opened({ program: { text: PATHS }, facts: at("facts"), only: { relations: ["path"] } });
  const text = `${PATHS} path(x, x) :- marked(x). .decl more(x: number) .input more path(x, x) :- more(x).`;
  expect(listed(await problem.amend({ program: { text } }))[0]).toEqual([
    "path",
    [
      [5, 5],
      [6, 6],
    ],
    [],
  ]);
  expect(listed(await problem.amend([remove("mark", 5)]))).toContainEqual(["path", [], [[5, 5]]]);
});

test.each([false, true])("rules are edited and accepted under magic sets (reclaiming: %s)", async (isReclaiming) => {
  if (isReclaiming) reclaimingAlways();
  const program = { text: PATHS.replace(".output path", "") };
  const options = { magicTransform: ["path"], only: { relations: ["path(0, _)"] } };
  const { problem } = await opened({ program, facts: { edge: chain(2), mark: [[7]] }, ...options });
  await problem.amend([{ op: "insert", rule: "path(x, y) :- path(x, _), marked(y)." }, insert("edge", 7, 8)]);
  expect([...problem.tuples("path(0, _)")].map(([, y]) => y)).toEqual([1, 2, 7, 8]);
  expect((await problem.explain("path(0, 8)")).nodes.some(({ change }) => change !== undefined)).toBe(true);
  await problem.accept();
  await problem.amend([remove("mark", 7)]);
  expect([problem.tuples("path(0, _)", "before").count, problem.tuples("path(0, _)").count]).toEqual([4, 2]);
});

test.each([false, true])("a problem from a snapshot alone takes edits (reclaiming: %s)", async (isReclaiming) => {
  if (isReclaiming) reclaimingAlways();
  const [program, snapshot] = [{ text: PATHS }, folderWith()("state")];
  await saveSnapshot({ program, facts: { edge: chain(3), mark: [[1]] }, file: snapshot });
  const { problem } = await opened({ program, snapshot, only: { relations: ["path"] } });
  await problem.amend([{ op: "insert", rule: "path(x, 0) :- marked(x)." }]);
  await problem.accept();
  expect(listed(await problem.amend([remove("edge", 0, 1)]))).toEqual([
    [
      "path",
      [],
      [
        [0, 1],
        [0, 2],
        [0, 3],
        [1, 1],
      ],
    ],
  ]);
});

test("the event loop runs while many faults are listed, and a call that it aborts leaves the problem usable", async () => {
  const text = ".decl n(x: number) .input n .decl same(x: number, y: number) eqrel same(0, x) :- n(x).";
  const { problem } = await opened({
    program: { text },
    facts: { n: [] },
    update: chain(150).map(([x]) => insert("n", x)),
  });
  let hasTurned = false;
  const listing = problem.allFaults({ noNew: ["same"], unwanted: ["same(1, _)"] });
  setImmediate(() => {
    hasTurned = true;
  });
  expect([(await listing).length, hasTurned]).toEqual([150 * 150, true]);
  const stop = new AbortController();
  setImmediate(() => stop.abort(new Error("stopped")));
  await expect(problem.query("same(x, y)", { signal: stop.signal })).rejects.toThrow("stopped");
  const late = new AbortController();
  await problem.amend([], { signal: late.signal });
  late.abort();
  expect(problem.tuples("same").count).toBe(150 * 150);
});

test("under ord, an input that has gained a column is accepted with the order of its new file", async () => {
  const text = (columns, atom) => `.decl s(${columns}) .input s .decl first(x: symbol) .output first
    first(x) :- n = min ord(y) : ${atom("y")}, ${atom("x")}, ord(x) = n.`;
  const at = folderWith({ "p.dl": text("x: symbol", (it) => `s(${it})`), "facts/s.facts": "a\nb\n" });
  const { problem } = await opened({ program: at("p.dl"), facts: at("facts") });
  writeFileSync(
    at("p.dl"),
    text("k: number, x: symbol", (it) => `s(_, ${it})`),
  );
  writeFileSync(at("facts/s.facts"), "1\tb\n1\ta\n");
  await problem.refresh();
  await problem.accept();
  expect([...problem.tuples("first", "before")]).toEqual([["b"]]);
});
