import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { formatChange, InputError, LimitError, openProblem } from "@backout/core";
import { Engine } from "@backout/evaluator";
import { randomSource, seeds } from "@backout/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";

const example = (name) => fileURLToPath(new URL(`../../../examples/sessions/${name}`, import.meta.url));
const lines = ({ changes }) => changes.map(formatChange);

async function open(text, facts, update, options = {}) {
  const problem = await openProblem({ program: { text }, facts, update: { text: update }, ...options });
  onTestFinished(() => problem.close());
  return problem;
}

const REACH = `
  .decl edge(from: symbol, to: symbol) .input edge
  .decl reach(node: symbol) .output reach
  reach("s").
  reach(y) :- reach(x), edge(x, y).`;
const TWO_ROUTES = '+edge("s", "a1") +edge("a1", "t") +edge("s", "b1") +edge("b1", "t") +edge("t", "u")';

describe.each(["exact", "paper", "ddmin"])("the method %s", (method) => {
  test.each(["rollback", "localize"])("gives the paper's %s of its running example", async (verb) => {
    const problem = await openProblem({
      program: example("points-to.dl"),
      facts: example("facts"),
      update: example("update.in"),
    });
    const answer = await problem[verb]({ faults: example("faults.txt") }, { method });
    expect(answer.changes).toEqual([{ op: "insert", relation: "load", values: ["userSession", "admin", "session"] }]);
    expect([answer.status, answer.method]).toEqual(["minimum", method]);
  });

  test("calls an answer a minimum if it is one of the cheapest groups that are not kept", async () => {
    const problem = await open(REACH, {}, '+edge("s", "t") +edge("x", "y")');
    const groups = { text: 'group dear cost 5\n+edge("s", "t")' };
    const ask = (keep) => problem.rollback({ unwanted: ['reach("t")'] }, { method, groups, keep });
    expect(await ask(['edge("x", "y")'])).toMatchObject({ status: "minimum", cost: 5, lowerBound: 5 });
    expect(await ask([])).toMatchObject({ status: method === "exact" ? "minimum" : "verified", cost: 5 });
  });

  test("does not mend one fault by causing another", async () => {
    const text = ".decl a, b, c, bad, good() .input a, b, c bad() :- c(). bad() :- a(), b(). good() :- a().";
    const problem = await open(text, { a: [[]] }, "-a() +b() +c()");
    const answer = await problem.rollback({ unwanted: ["bad()"], wanted: ["good()"] }, { method });
    expect(lines(answer)).toEqual(["remove a()", "insert b()", "insert c()"]);
    expect(answer.method).toBe(method);
  });

  test("follows a negation to the removal behind it", async () => {
    const text = `.decl user, grant, revoked, allowed, locked(u: number) .input user, grant, revoked
      allowed(u) :- grant(u), !revoked(u). locked(u) :- user(u), !allowed(u).`;
    const problem = await open(text, { user: [[1], [2]], grant: [[1], [2]] }, "+revoked(1) -grant(2) +user(3)");
    const answer = await problem.rollback({ unwanted: ["locked(1)", "locked(2)"] }, { method });
    expect([answer.method, ...lines(answer)]).toEqual([method, "insert revoked(1)", "remove grant(2)"]);
  });
});

describe("an answer without a proof", () => {
  /** Too many to try one by one. */
  const many = (change) => Array.from({ length: 600 }, (_, at) => change(at + 10)).join(" ");

  test.each([
    ["is verified where autoinc hides the derivations", many((at) => `+bid(${at}, 9)`), "verified"],
    ["gets one where every cheaper part can be tried", "+bid(2, 9)", "minimum"],
  ])("%s", async (_, others, status) => {
    const text =
      ".decl bid(item: number, who: number) .input bid .decl place(who: number, n: number) place(w, autoinc()) :- bid(i, w).";
    const problem = await open(text, { bid: [[1, 5]] }, `+bid(1, 2) ${others} +bid(1, 3)`);
    const answer = await problem.rollback({ wanted: ["place(5, 0)"] });
    expect([answer.status, ...lines(answer)]).toEqual([status, "insert bid(1, 2)", "insert bid(1, 3)"]);
    expect(answer.notes.join()).toMatch(/place uses autoinc/);
  });

  test("is verified where the facts of both states together never end", async () => {
    const text = ".decl stop, n, other(x: number) .input stop, other n(0). n(x + 1) :- n(x), !stop(x).";
    const problem = await open(text, { stop: [[2]] }, "+other(1) +other(2) -stop(2) +stop(5)", { maxRounds: 2000 });
    const answer = await problem.rollback({ unwanted: ["n(4)", "other(2)"] });
    expect([answer.status, ...lines(answer)]).toEqual(["verified", "insert other(2)", "remove stop(2)"]);
    expect(answer.notes.join()).toMatch(/n has grown/);
  });

  test("passes over a part of the update on which the program never ends", async () => {
    const text = ".decl stop, n, other(x: number) .input stop, other n(0). n(x + 1) :- n(x), !stop(x).";
    const problem = await open(text, { stop: [[2]] }, "+stop(5) +other(1) -stop(2)", { maxRounds: 2000 });
    const answer = await problem.rollback({ unwanted: ["n(4)"] }, { method: "ddmin" });
    expect(answer.notes.join()).toMatch(/passed over/);
    expect([answer.status, ...lines(answer)]).toEqual(["minimum", "remove stop(2)"]);
  });

  test("comes from the paper's method, shrunk, where the slice is too large", async () => {
    const others = many((at) => `+edge("x", "y${at}")`);
    const problem = await open(REACH, {}, `${TWO_ROUTES} +edge("u", "v") ${others}`, { maxSlice: 2 });
    const answer = await problem.rollback({ unwanted: ['reach("v")', 'reach("t")'] });
    expect([answer.status, answer.method, answer.cost]).toEqual(["verified", "paper", 2]);
    expect(answer.notes.join()).toMatch(/slice has more than 2 tuples/);
  });

  test("is never wrong when there is no time at all", async () => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    const answer = await problem.rollback({ unwanted: ['reach("t")'] }, { timeLimit: 0 });
    expect(answer.status).not.toBe("minimum");
    expect(answer.changes.length).toBe(answer.status === "unknown" ? 0 : 5);
    expect((await problem.rollback({ unwanted: ['reach("t")'] })).cost).toBe(2);
  });
});

test("impossible says that a fault was there before the update", async () => {
  const problem = await open(REACH, { edge: [["s", "old"]] }, TWO_ROUTES);
  const answer = await problem.rollback({ unwanted: ['reach("t")', 'reach("old")'] });
  expect(answer.status).toBe("impossible");
  expect(answer.conflict).toEqual([{ kind: "existing", tuple: 'reach("old")', wasWrongBefore: true }]);
  expect(answer.notes.join()).toMatch(/was there before the update/);
});

test("no-new also bars a tuple that only a partial rollback would create", async () => {
  const text = `.decl a, b, c() .decl error(x: number) .input a, b, c
    error(1) :- a(), b(). error(2) :- a(), !b(). error(3) :- b(), !a().`;
  const problem = await open(text, {}, "+a() +b() +c()");
  expect((await problem.rollback({ unwanted: ["error(1)"] })).cost).toBe(1);
  expect(lines(await problem.rollback({ noNew: ["error"] }))).toEqual(["insert a()", "insert b()"]);
});

describe("groups", () => {
  const intent = { unwanted: ['reach("u")'] };

  test("are labelled by the first match in a change's values", async () => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    const answer = await problem.rollback(intent, { groupBy: "[ab](?=\\d)", keep: ['insert edge("t", _)'] });
    expect(answer.groups.map(({ label, changes }) => [label, changes.length])).toEqual([
      ["a", 2],
      ["b", 2],
    ]);
  });

  test("come with costs from a file", async () => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    const text = '# costs\ngroup "the exit" cost 2.5\ninsert edge("t", "u")\n\ngroup entry\n+edge("s", _)\n';
    const answer = await problem.rollback(intent, { groups: { text }, alternatives: 3 });
    expect(answer.alternatives.map(({ cost }) => cost)).toEqual([1, 2, 2.5]);
    expect(answer.groups[0].label).toBe("entry");
  });

  async function exitUnder(header) {
    const warnings = [];
    const problem = await open(REACH, {}, TWO_ROUTES, { onWarning: ({ message }) => warnings.push(message) });
    const text = `% the way out\n${header}\nedge("t", "u") % t <= u\n/* none */`;
    const [{ label, cost }] = (await problem.rollback(intent, { groups: { text }, drop: ['edge("t", "u")'] })).groups;
    return [label, cost, ...warnings];
  }

  test.each([
    ["group dear cost 100 // risky", "dear", 100],
    ["group dear cost 100// risky", "dear", 100],
    ["group dear cost 100 # 2 teams", "dear", 100],
    ["group dear /* very */ cost 100 % risky", "dear", 100],
    ["group dear cost=100", "dear", 100],
    ["Group dear Cost : 100", "dear", 100],
    ["group dear // cost 100", "dear", 1],
    ["group dear # risky", "dear", 1],
    ["group fix #12 cost 2", "fix #12", 2],
    ["group https://a/b#c", "https://a/b#c", 1],
    ["group the cost centre cost 2", "the cost centre", 2],
    ["group <A: int cost(int)>", "<A: int cost(int)>", 1],
    ['group "a // \\"b\\" cost 3" cost 2 // c', 'a // "b" cost 3', 2],
    ['group "sprint 12"', "sprint 12", 1],
  ])("under %j have the label %j and the cost %d", async (header, label, cost) => {
    expect(await exitUnder(header)).toEqual([label, cost]);
  });

  test.each(["dear 100", "dear (100)", "dear cots 100", "dear weight=100", "dear cost", "'dear'"])(
    "get a warning for the label %j",
    async (label) => {
      expect(await exitUnder(`group ${label}`)).toEqual([label, 1, expect.stringMatching(/is read as|are read as/)]);
    },
  );

  test.each([
    ["group a cost 100 risky", /g.txt:1:1: .*cannot tell the label from the cost/],
    ["group a (cost 100)", /cannot tell/],
    ["group a cost100", /cannot tell/],
    ["group a cost 1 000", /cannot tell/],
    ["group a cost 1 cost 2", /cannot tell/],
    ["group cost 5", /cannot tell/],
    ['group "a" 5', /5 follows the label/],
    ['group "a cost 5', /no closing quote/],
    ['group "a\\tb"', /no escape/],
    ['edge("t", "u")', /g.txt:1:1: .*in no group/],
    ["group a cost 1,5", /g.txt:1:1: .*1,5 is no cost/],
    ['group a\nedge("t", _)\ngroup b\n  edge(_, "u")', /g.txt:4:3: .*in the group a already/],
    ['group a\nedg("t", _)', /g.txt:2:1: .*edg/],
  ])("in the file %j are refused with the line", async (text, reason) => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    await expect(problem.rollback(intent, { groups: { text, file: "g.txt" } })).rejects.toThrow(reason);
  });

  test("in a file of random pieces give an answer, or errors with a line", async () => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    const pieces = [
      "group ",
      "a",
      '"',
      " cost ",
      "2",
      "-",
      "\n",
      "\ngroup g\n",
      'edge("t", _)',
      "insert ",
      "(",
      ")",
      ":-",
      "#",
      "\\",
      ",",
    ];
    const outcomes = new Set();
    for (const seed of seeds(300)) {
      const random = randomSource(seed);
      const text = random.times(1, 8, () => random.pick(pieces)).join("");
      const outcome = await problem.rollback(intent, { groups: { text, file: "g.txt" } }).catch((error) => error);
      expect(outcome.status ?? outcome.message, text).toMatch(/^minimum$|^g\.txt:\d+:\d+: error/);
      outcomes.add(outcome.status);
    }
    expect(outcomes.size).toBe(2);
  });

  test("of Java facts are the methods and classes that contain the instructions", async () => {
    const [caller, callee] = ["<p.A$1: void <init>(int,p.B[])>", "<p.B: p.B get()>"];
    const text =
      ".decl call(target: symbol, site: symbol) .input call .decl called(m: symbol) called(m) :- call(m, _).";
    const problem = await open(
      text,
      {},
      `+call("${callee}", "${caller}/p.B.get/0") +call("${callee}", "${caller}/p.B.get/1")`,
    );
    const labels = async (groupBy) =>
      (await problem.rollback({ noNew: ["called"] }, { groupBy })).groups.map(({ label }) => label);
    expect([await labels("java-method"), await labels("java-class")]).toEqual([[caller], ["p.A$1"]]);
  });

  test("cannot be both kept and dropped, and a change to keep must be in the update", async () => {
    const problem = await open(REACH, {}, TWO_ROUTES);
    await expect(problem.rollback(intent, { groupBy: "a1", keep: ["a1"], drop: ['edge("a1", "t")'] })).rejects.toThrow(
      /both kept and dropped/,
    );
    await expect(problem.rollback(intent, { keep: ['remove edge("t", "u")'] })).rejects.toThrow(/has no change/);
  });
});

describe("a change of rules", () => {
  const OLD = ".decl e, r(x: number) .input e\nr(x) :- e(x), x < 5.";

  test("mixes with facts and new relations, and can be kept by its text", async () => {
    const newProgram = {
      text: `${OLD}\n.decl extra, via(x: number) .input extra\nvia(y) :- extra(y).\nr(y) :- via(y).`,
    };
    const problem = await open(OLD, { e: [[1]] }, "+extra(7)", { newProgram });
    const intent = { unwanted: ["r(7)"] };
    expect(lines(await problem.localize(intent))).toEqual([
      "insert via(y) :- extra(y).",
      "insert r(y) :- via(y).",
      "insert extra(7)",
    ]);
    expect((await problem.rollback(intent, { keep: ["via(A):-extra(A)", "+extra(7)"] })).changes).toEqual([
      { op: "insert", rule: "r(y) :- via(y)." },
    ]);
  });

  test("brings in the facts of a relation that the old program reads but does not load", async () => {
    const old = ".decl e, r(x: number)\nr(x) :- e(x).";
    const problem = await open(old, { e: [[1]] }, "", { newProgram: { text: `${old}\n.input e` } });
    expect([[...problem.tuples("r", "before")], [...problem.tuples("r")]]).toEqual([[], [[1]]]);
  });
});

test("of ten thousand changes, only those that matter reach the answer", async () => {
  const noise = Array.from({ length: 10_000 }, (_, at) => `+edge("s", "n${at}")`).join("\n");
  const problem = await open(REACH, {}, `${noise}\n${TWO_ROUTES}`);
  const answer = await problem.rollback({ unwanted: ['reach("u")'] });
  expect([answer.status, answer.tests, ...lines(answer)]).toEqual(["minimum", 1, 'insert edge("t", "u")']);
});

test("a fault that holds in neither state is warned of, with the nearest tuples", async () => {
  const warnings = [];
  const problem = await open(REACH, {}, TWO_ROUTES, { onWarning: (warning) => warnings.push(warning) });
  await problem.faults({ faults: { text: '\nexisting reach("a11")', file: "f.txt" } });
  expect(warnings).toMatchObject([
    { position: { file: "f.txt", line: 2 }, mend: expect.stringContaining('reach("a1")') },
  ]);
});

test("amending an update nets it out, and the difference follows", async () => {
  const problem = await open(REACH, { edge: [["s", "old"]] }, '+edge("s", "a")');
  await problem.amend({ text: '-edge("s", "a") -edge("s", "old") +edge("s", "b")' });
  expect(lines(problem)).toEqual(['remove edge("s", "old")', 'insert edge("s", "b")']);
  const [{ inserted, removed, before, after }] = problem.diff();
  expect([[...inserted], [...removed], before, after]).toEqual([[["b"]], [["old"]], 2, 2]);
});

test("the facts and the update that a rollback leaves show no fault", async () => {
  const folder = mkdtempSync(join(tmpdir(), "backout-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [program, intent] = [example("points-to.dl"), { faults: example("faults.txt") }];
  const problem = await openProblem({ program, facts: example("facts"), update: example("update.in") });
  const answer = await problem.rollback(intent);
  await problem.writeUpdate(answer, join(folder, "left.in"));
  await problem.writeFacts(answer, join(folder, "facts"));
  expect(readFileSync(join(folder, "left.in"), "utf8")).toBe(
    'insert assign("upgradedSession", "userSession")\ncommit\n',
  );
  const repaired = await openProblem({ program, facts: example("facts"), newFacts: join(folder, "facts") });
  expect(lines(repaired)).toEqual(['insert assign("upgradedSession", "userSession")']);
  expect((await repaired.faults(intent)).count).toBe(0);
});

test("functors are JavaScript functions on plain values, under updates too", async () => {
  const text =
    ".functor twice(s: symbol, n: number): symbol .decl w(s: symbol) .input w .decl r(s: symbol) r(@twice(s, 2)) :- w(s).";
  const problem = await open(text, {}, '+w("ab") +w("c")', { functors: { twice: (s, n) => s.repeat(n) } });
  expect(lines(await problem.rollback({ unwanted: ['r("abab")'] }))).toEqual(['insert w("ab")']);
  await expect(open(text, {}, "")).rejects.toThrow(/twice has no implementation/);
  await expect(open(text, { w: [["a"]] }, "", { functors: { twice: () => 3 } })).rejects.toThrow(
    /@twice\("a", 2\) failed/,
  );
});

describe("a program that never ends", () => {
  const program = { text: ".decl n(x: number) n(0). n(x + 1) :- n(x)." };

  test.each([{ maxTuples: 5000 }, { maxRounds: 5000 }, { timeLimit: 0.05 }, { maxMemory: 1 }])(
    "is stopped by %j, which names the relation",
    async (limit) => {
      const failure = await openProblem({ program, ...limit }).catch((error) => error);
      expect(failure).toBeInstanceOf(LimitError);
      expect(failure.message).toMatch(/n has grown to/);
    },
  );

  test("is stopped by a signal from the event loop", async () => {
    const controller = new AbortController();
    const onProgress = () => setTimeout(() => controller.abort(new Error("enough")));
    await expect(openProblem({ program, signal: controller.signal, onProgress })).rejects.toThrow("enough");
  });
});

test("a question about a relation that was left out, or to a closed problem, is refused", async () => {
  const problem = await open(`${REACH} .decl other(x: symbol) other(x) :- reach(x).`, {}, TWO_ROUTES, {
    only: { outputs: true },
  });
  await expect(problem.rollback({ noNew: ["other"] })).rejects.toThrow(/other was not evaluated/);
  await problem.close();
  await expect(problem.rollback({ noNew: ["reach"] })).rejects.toThrow(InputError);
});

test("questions that overlap take turns", async () => {
  const problem = await open(REACH, {}, TWO_ROUTES);
  const intent = { unwanted: ['reach("t")'] };
  const answers = await Promise.all(
    ["ddmin", "paper", "exact"].flatMap((method) => [
      problem.rollback(intent, { method }),
      problem.localize(intent, { method }),
    ]),
  );
  expect(answers.map(({ cost }) => cost)).toEqual([2, 2, 2, 2, 2, 2]);
});

test("a trial that would take down most of one end of the update starts from the other, with the same answer", async () => {
  const text = `.decl size(n: number)\n.decl a, b, bad()\n.input size, a, b\n.decl n(x: number)
    n(x) :- size(s), x = range(0, s).\nbad() :- n(7).\nbad() :- a(), b().`;
  const update = { text: "insert size(150000)\ninsert a()\ninsert b()\ninsert size(1)\ninsert size(2)" };
  const problem = await openProblem({ program: { text }, facts: {}, update });
  for (const method of ["exact", "ddmin"]) {
    const { changes } = await problem.rollback({ noNew: ["bad"] }, { method });
    expect(changes).toEqual([{ op: "insert", relation: "size", values: [150000] }, expect.anything()]);
  }
  expect(problem.tuples("n").count).toBe(150_000);
  await problem.close();
});

test("among many changes, a single cause far from the fault is found without the bounds", async () => {
  const bound = vi.spyOn(Engine.prototype, "bound");
  onTestFinished(() => bound.mockRestore());
  const route = (name) =>
    Array.from({ length: 20 }, (_, at) => `+edge("${at ? name + at : "gate"}", "${at < 19 ? name + (at + 1) : "t"}")`);
  const others = Array.from({ length: 600 }, (_, at) => `+edge("s", "x${at}")`);
  const problem = await open(REACH, {}, ['+edge("s", "gate")', ...route("a"), ...route("b"), ...others].join("\n"));
  const answer = await problem.rollback({ unwanted: ['reach("t")'] });
  expect([answer.status, lines(answer)]).toEqual(["minimum", ['insert edge("s", "gate")']]);
  expect(bound).not.toHaveBeenCalled();
});
