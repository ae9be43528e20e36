import { appendFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { COMMAND, folderWith } from "./backout.js";
import { ACTION, BOT, GitHub, git, ROOT } from "./github.js";

const INPUTS = { program: "p.dl", facts: "facts", "no-new": "bad", backout: COMMAND };
const MARKER = "<!-- backout: analysis -->\n";

/** The base branch has gained a fault of its own since the pull request was opened. It is cloned as actions/checkout does. */
function pullRequest() {
  const origin = folderWith({
    "p.dl": '.decl use, bad(x: symbol) .input use .output bad\nbad(x) :- use(x), contains("!", x).\n',
    "facts/use.facts": "a\nb\nc\n",
  });
  const commit = (branch, facts) => {
    git(origin, "checkout", "-q", branch);
    writeFileSync(join(origin, "facts/use.facts"), facts);
    git(origin, "commit", "-qam", "change");
    return git(origin, "rev-parse", "HEAD");
  };
  git(origin, "init", "-qb", "main");
  git(origin, "add", ".");
  git(origin, "commit", "-qm", "start");
  git(origin, "branch", "topic");
  const [start, main] = [git(origin, "rev-parse", "HEAD"), commit("main", "theirs!\na\nb\nc\n")];
  const push = (facts) => {
    const tip = commit("topic", facts);
    git(origin, "checkout", "-qB", "merge", "main");
    git(origin, "merge", "-q", "--no-ff", "-m", "merge", "topic");
    const cwd = folderWith();
    git(cwd, "clone", "-q", "--depth=1", "--branch=merge", `file://${origin}`, ".");
    const repo = { full_name: "o/r", fork: true };
    const pull = { number: 7, base: { sha: start, ref: "main", repo }, head: { sha: tip, repo } };
    return { cwd, eventName: "pull_request", event: { sha: git(cwd, "rev-parse", "HEAD"), pull_request: pull } };
  };
  return { origin, start, main, push };
}

test("a pull request fails for its own fault alone, gets a patch and one comment, and passes once it is mended", async () => {
  const [github, { push }] = [new GitHub(), pullRequest()];
  const others = Array.from({ length: 101 }, (_, id) => ({ id, user: BOT, body: "coverage" }));
  others[3] = { id: 3, user: { login: "ann", type: "User" }, body: `${MARKER}a copy` };
  others[4] = { id: 4, user: BOT, body: "<!-- backout: other -->\n" };
  github.comments = others;

  const broken = push("a\nb\nc\nours!\nfine\n");
  const first = await github.run({ ...broken, inputs: { ...INPUTS, sarif: "true" } });
  expect([first.code, first.steps.check.outputs.holds], first.log).toEqual([1, "false"]);
  expect(first.summary).toMatch(/1 fault .*insert use\("ours!"\) {2}\/\/ facts\/use\.facts:5/s);
  expect(first.uses.slice(1)).toEqual([
    "actions/cache/save",
    "actions/upload-artifact",
    "github/codeql-action/upload-sarif",
  ]);
  expect(github.comments).toEqual([
    ...others,
    { id: 101, user: BOT, body: expect.stringContaining(MARKER + first.summary) },
  ]);
  git(broken.cwd, "apply", join(first.steps.check.outputs.report, "fix.patch"));
  expect(readFileSync(join(broken.cwd, "facts/use.facts"), "utf8")).toBe("theirs!\na\nb\nc\nfine\n");

  github.comments = [...github.comments, { id: 102, user: BOT, body: "later" }];
  const second = await github.run({ ...push("a\nb\nc\nfine\n"), inputs: INPUTS });
  expect([second.code, second.steps.restore.outputs["cache-hit"]], second.log).toEqual([0, "true"]);
  expect(second.log).not.toContain("::warning");
  expect(github.comments.slice(100).map(({ body }) => body)).toEqual([
    "coverage",
    expect.stringContaining("No faults"),
    "later",
  ]);
}, 180_000);

test("a pass with a warning starts no comment, so the job points at its summary", async () => {
  const github = new GitHub();
  const run = { ...pullRequest().push("a\nb\nc\nd\tspare!\n"), inputs: { ...INPUTS, snapshot: "false" } };
  const { code, log, summary } = await github.run(run);
  expect([code, github.comments], log).toEqual([0, []]);
  expect(log).toContain("::warning::The check passes with 1 warning.");
  expect(summary).toMatch(/Compared 4 facts before with 5 after.*use\.facts:5: .*spare!/s);
}, 60_000);

test("the action needs no input beside a backout.json, and a pass that edits it gets a comment", async () => {
  const [github, { origin, push }] = [new GitHub(), pullRequest()];
  const settings = (more) => JSON.stringify({ program: "p.dl", "fact-dir": "facts", "time-limit": 50, ...more });
  writeFileSync(join(origin, "backout.json"), settings({ "no-new": "bad" }));
  for (const words of ["add .", "commit -qm settings", "checkout -q topic", "merge -q main"])
    git(origin, ...words.split(" "));
  writeFileSync(join(origin, "backout.json"), settings({ "no-lost": "bad" }));
  const { code, log, steps } = await github.run({ ...push("theirs!\na\nours!\n"), inputs: { backout: COMMAND } });
  expect([code, steps.snapshot.outputs.saved], log).toEqual([0, "true"]);
  expect(JSON.parse(readFileSync(steps.plan.outputs.file, "utf8")).reading).toEqual([]);
  expect(log).toContain("::warning::The change edits the settings.");
  expect(github.comments).toMatchObject([{ body: expect.stringMatching(/old settings would give 1 fault.*ours!/s) }]);
}, 60_000);

test("a refused snapshot and a token that cannot comment are warnings, and a crash is no verdict", async () => {
  const github = new GitHub();
  const backout = github.install(
    "backout",
    `printf '[%s]' "$@"
    for word; do case $word in --output=*) : > "\${word#*=}"; exit;; --snapshot=*) exit 2;; --version) exit;; esac; done
    exit 1`,
  );
  const extract = "make facts; echo '$(x)'";
  const inputs = {
    ...INPUTS,
    backout,
    facts: "",
    extract,
    token: "read-only",
    "program-flags": "-I my lib\n\n--ord=stable\n",
  };
  const run = { ...pullRequest().push("a\nb\nc\nd\n"), inputs };
  const { code, log, summary, steps, uses } = await github.run(run);
  expect([code, steps.check.outputs.holds, uses.at(-1)], log).toEqual([2, "", "actions/cache/save"]);
  expect(summary).toContain("could not be run");
  expect(log).toContain(`[--extract=${extract}][-I][my lib][--ord=stable]`);
  expect(log.match(/^::(warning|error)::\w+ \w+/gm)).toEqual([
    "::warning::The snapshot",
    "::warning::No comment",
    "::error::The check",
  ]);
});

test("the plan follows the event: its base, whether it may comment, and a key that a push to the base shares", async () => {
  const [github, { origin, start, main, push }] = [new GitHub(), pullRequest()];
  const run = push("a\nb\nc\nd\n");
  const backout = github.install("backout", "echo 1.0.0");
  const planOf = async (more, inputs) => {
    const { steps, log } = await github.run({
      ...run,
      ...more,
      inputs: { ...INPUTS, backout, ...inputs },
      until: "plan",
    });
    return { ...steps.plan.outputs, log };
  };
  const { pull_request: pull } = run.event;
  const foreign = { ...pull, head: { ...pull.head, repo: { full_name: "ann/r", fork: true } } };
  const ofFork = await planOf({ event: { ...run.event, pull_request: foreign } });
  expect(ofFork).toMatchObject({ checks: "true", comments: "false", "snapshot-key": expect.stringContaining(main) });

  git(origin, "checkout", "-q", "main");
  const pushed = await planOf({ cwd: origin, eventName: "push", event: { sha: main } });
  expect(pushed).toMatchObject({ checks: "false", comments: "false", "snapshot-key": ofFork["snapshot-key"] });
  expect(pushed.log).toMatch(/^::notice::Nothing is checked, since the event push has no base/);
  const manual = { cwd: origin, eventName: "workflow_dispatch", event: {} };
  expect((await planOf(manual, { base: "main" })).log).toMatch(/^::notice::.*main is the commit that is checked out/);
  expect(await planOf(manual, { base: "main~1" })).toMatchObject({
    checks: "true",
    log: expect.not.stringContaining("::"),
  });
  const queued = await planOf({ eventName: "merge_group", event: { merge_group: { base_sha: main } } });
  expect(queued).toMatchObject({ checks: "true", comments: "false", "snapshot-key": ofFork["snapshot-key"] });
  const target = { eventName: "pull_request_target", event: { ...run.event, sha: main } };
  for (const base of ["", "main", start])
    expect((await planOf({ ...target, cwd: origin }, { base })).log).toMatch(/^::error::On pull_request_target/);
  expect(await planOf(target)).toMatchObject({ checks: "true", "snapshot-key": ofFork["snapshot-key"] });
  expect((await planOf(target, { base: "HEAD" })).log).toMatch(/^::error::The base HEAD is the commit/);
  git(origin, "checkout", "-q", "topic");
  expect((await planOf({ cwd: origin }))["snapshot-key"]).toContain(start);

  const cwd = folderWith();
  git(cwd, "clone", "-q", "--depth=1", "--branch=merge", `file://${origin}`, ".");
  git(cwd, "remote", "remove", "origin");
  expect((await planOf({ cwd })).log).toMatch(/^::error::.*fetch-depth: 2/);
  expect((await planOf({}, { "no-new": "" })).log).toMatch(/^::error::The intended output is not given/);
});

test("the action installs its own source from a tarball, under keys that change with that source", async () => {
  const actionPath = folderWith({
    "package.json": '{"version": "1.2.3", "type": "module"}',
    "apps/a.ts": "",
    "scripts/setup.js": "",
  });
  cpSync(join(ROOT, "action"), join(actionPath, "action"), { recursive: true });
  const github = new GitHub();
  github.install("npm", 'echo "npm $*"; for last; do :; done; if [ "$1" = pack ]; then : > "$last/b.tgz"; fi');
  const run = {
    cwd: pullRequest().origin,
    eventName: "push",
    event: {},
    inputs: { ...INPUTS, backout: "" },
    actionPath,
  };
  const first = await github.run({ ...run, until: "restore" });
  expect(first.log.match(/^npm .*/gm)).toEqual([
    expect.stringMatching(/^npm pack/),
    expect.stringMatching(/^npm install .*\/backout\.tgz$/),
  ]);
  expect((await github.run({ ...run, until: "restore" })).log.match(/^npm \w+/gm)).toEqual(["npm install"]);
  appendFileSync(join(actionPath, "apps/a.ts"), "// mended");
  const { steps } = await github.run({ ...run, until: "plan" });
  for (const key of ["package-key", "snapshot-key"]) {
    expect(steps.plan.outputs[key]).toContain("1.2.3");
    expect(steps.plan.outputs[key]).not.toBe(first.steps.plan.outputs[key]);
  }
});

test("the manual has every input, and its workflow no other", () => {
  const manual = readFileSync(join(ROOT, "docs/ci.md"), "utf8");
  expect(Object.keys(ACTION.inputs).filter((name) => !manual.includes(`\`${name}\``))).toEqual([]);
  const { on, jobs } = parse(/```yaml\n(name:.*?)```/s.exec(manual)[1]);
  const { steps } = jobs.check;
  expect(Object.keys(on)).toContain("merge_group");
  expect(Object.keys(ACTION.inputs)).toEqual(expect.arrayContaining(Object.keys(steps.at(-1).with)));
});
