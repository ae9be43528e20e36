import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test, vi } from "vitest";
import { Git } from "../dist/repository/git.js";
import { commit, git, mend, opened, repository, text, write } from "./repository.js";
import { OPAQUE, OPAQUE_RULES, RULES, source, USES } from "./toy.js";

/** A history from the tag `base`, in one process. `filesAt` gives the files that a commit writes, from 0 for the base. */
function history(length, filesAt) {
  repository();
  const data = (content) => `data ${Buffer.byteLength(content)}\n${content}\n`;
  const commits = Array.from({ length: length + 1 }, (_, n) => {
    const files = Object.entries(filesAt(n)).map(([path, content]) => `M 644 inline ${path}\n${data(content)}`);
    return `commit refs/heads/main\ncommitter dev${n} <dev@example.com> 1700000000 +0000\n${data(`step ${n}`)}${files.join("")}`;
  });
  execFileSync("git", ["fast-import", "--quiet"], { input: commits.join("") });
  git("reset", "--hard");
  git("tag", "base", `HEAD~${length}`);
}

const BY_COMMIT = { range: "base..HEAD", ask: { by: "commit" } };
const subjectsOf = ({ labels }) => labels.map((label) => label.slice(11));
const authorsOf = ({ changes }) =>
  changes.flatMap(({ hunks }) => hunks.map(({ commits }) => commits.map((it) => it.subject)));

test("the facts lead to one commit at once, though all of them write to one hunk", async () => {
  const lines = (count) => Array.from({ length: count }, (_, n) => (n === 5 ? "use db\n" : `use part${n}\n`)).join("");
  history(9, (n) => ({ "p.dl": RULES, "src/web": `use log\n${lines(n)}` }));
  const { changes, extractions } = await mend({ extract: USES, range: "base..HEAD" });
  expect(changes[0].hunks[0].commits).toHaveLength(9);
  expect(changes[0].hunks[0].commits[0]).toEqual({
    id: git("rev-parse", "HEAD~3"),
    subject: "step 6",
    author: "dev6",
    date: expect.stringMatching(/^2023-11-14T22:13:20/),
  });
  expect(extractions.count).toBe(2);
  git("checkout", ".");
  expect(subjectsOf(await mend({ extract: USES, ...BY_COMMIT }))).toEqual([6, 7, 8, 9].map((n) => `step ${n}`));
});

test.each([1, 6, 16])(
  "with facts that name nothing, commit %i of 16 takes the steps of bisection, and one check",
  async (culprit) => {
    history(16, (n) => ({ "p.dl": OPAQUE_RULES, [`src/f${n}`]: n === culprit ? "use db\n" : `${n}\n` }));
    const answer = await mend({ extract: OPAQUE, ...BY_COMMIT });
    expect([subjectsOf(answer), answer.status]).toEqual([[`step ${culprit}`], "minimum"]);
    expect(answer.extractions.count).toBeLessThanOrEqual(2 + 4 + 1);
  },
);

test("bisection steps over states that do not build, and finds two culprits", async () => {
  history(12, (n) => ({ "p.dl": OPAQUE_RULES, [`src/f${n}`]: n === 3 || n === 9 ? "use db\n" : `${n}\n` }));
  const extract = `{ [ ! -e src/f6 ] || [ -e src/f7 ]; } && ${OPAQUE}`;
  expect(subjectsOf(await mend({ extract, ...BY_COMMIT }))).toEqual(["step 3", "step 9"]);
});

test("commits that share a line go together for the conflict, at a cost that grows as they do", async () => {
  const runs = vi.spyOn(Git.prototype, "attempt");
  onTestFinished(() => runs.mockRestore());
  const processes = [];
  for (const length of [8, 24]) {
    history(length, (n) => ({
      "p.dl": RULES,
      version: `${n}\n`,
      "src/web": n > length / 2 ? "use db\n" : "use log\n",
    }));
    runs.mockClear();
    const { groups, extractions } = await mend({ extract: USES, ...BY_COMMIT });
    processes.push(runs.mock.calls.length);
    expect(groups.map(({ neededFor }) => neededFor)).toEqual([undefined, ...Array(length / 2 - 1).fill("conflict")]);
    expect([extractions.count, text("version")]).toEqual([4, `${length / 2}\n`]);
  }
  expect(processes[1]).toBeLessThan(3 * processes[0]);
});

test("a localization by commit takes the commits that the culprit builds on", async () => {
  const web = ["top\n", "top\n", "top\nuse log\n", "top\nuse log\n", "top\nuse db\n", "top\nuse db\n"];
  history(5, (n) => ({ "p.dl": RULES, "src/base": "use x\n", "src/web": web[n], [`src/f${n}`]: `${n}\n` }));
  expect(subjectsOf(await mend({ extract: USES, verb: "localize", ...BY_COMMIT }))).toEqual(["step 2", "step 4"]);
});

test("a removal, a new name, a deletion and a binary file name their commits, also behind a merge", async () => {
  const files = {
    "src/web": source({ 5: "use log" }),
    "src/old": source({}, 30),
    "src/gone": "gone\n",
    "src/image": "\0a",
  };
  repository({ "p.dl": RULES, "src/base": "use x\n", ...files });
  git("tag", "base");
  git("switch", "--create", "topic");
  commit({ "src/web": source() }, "removal");
  commit({ "src/old": null, "src/renamed": files["src/old"] }, "name");
  commit({ "src/gone": null }, "deletion");
  commit({ "src/image": "\0b" }, "binary");
  git("switch", "main");
  commit({ "src/web": source({ 5: "use log", 15: "note" }) }, "note");
  git("merge", "topic");
  git("config", "blame.ignoreRevsFile", "absent");
  write({ "src/web": text("src/web").replace("line 0", "not committed") });
  const answer = await mend({ extract: USES, range: "base", ask: { drop: ["src"] } });
  expect(authorsOf(answer)).toEqual([["deletion"], ["binary"], ["name"], [], ["removal"], ["note"]]);
});

test("tracked rules and facts name their commits", async () => {
  repository({ "p.dl": RULES, "uses.facts": "a\t1\tlog\nb\t1\tlog\n" });
  commit({ "uses.facts": "b\t1\tlog\n" }, "removal");
  commit({ "uses.facts": "b\t1\tlog\nc\t1\tdb\n" }, "insertion");
  commit({ "p.dl": `${RULES}bad("x").\n` }, "rule");
  const { revisions, problem } = await opened({ range: "HEAD~3..HEAD" });
  const changes = await revisions.withCommits(await problem.locate(problem.changes));
  expect(changes.map(({ commits }) => commits.map(({ subject }) => subject).join()).sort()).toEqual([
    "insertion",
    "removal",
    "rule",
  ]);
});
