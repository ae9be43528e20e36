// The scratch checkout is as the user's own, and the ends may be trees or the index.
import { existsSync, mkdirSync } from "node:fs";
import { resolve } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { commit, git, mend, opened, repository, text, write } from "./repository.js";

const RULES = '.decl e(x: symbol) .input e\n.decl bad(x: symbol) .output bad\nbad(x) :- e(x), contains("!", x).\n';
const COPY = 'cat e.facts > "$BACKOUT_FACTS/e.facts"';

async function warningsOf(options) {
  const warnings = [];
  await opened({ ...options, onWarning: ({ message, mend }) => warnings.push(`${message}. ${mend}`) });
  return warnings;
}

function addSubmodule(path, files) {
  const [here, origin] = [process.cwd(), resolve("../origin")];
  git("init", "--template=", origin);
  process.chdir(origin);
  commit(files);
  process.chdir(here);
  git("-c", "protocol.file.allow=always", "submodule", "add", origin, path);
}

test("the index and a tree's id are ends, whatever the working tree has", async () => {
  repository({ "p.dl": RULES, "e.facts": "a\n" });
  write({ "e.facts": "a\nstaged\n" });
  git("add", "e.facts");
  write({ "e.facts": "a\nunstaged\n" });
  const tree = git("write-tree");
  for (const ends of [{ range: "HEAD", staged: true }, { range: "main...", staged: true }, { range: `HEAD..${tree}` }])
    expect((await opened(ends)).changes).toEqual(['insert e("staged")']);
  expect((await opened({ range: `${tree}..HEAD^{tree}` })).changes).toEqual(['remove e("staged")']);
  await expect(opened({ range: `HEAD..${tree}`, staged: true })).rejects.toThrow(/both name the state after/);
  await expect(opened({ range: `${tree}...HEAD` })).rejects.toThrow(/no merge base/);
});

test("the first commit is compared with no facts, and a conflict is no state", async () => {
  repository();
  write({ "p.dl": RULES, "e.facts": "a\n" });
  git("add", ".");
  for (const extract of [undefined, COPY])
    expect((await opened({ range: "HEAD", staged: true, extract })).changes).toEqual(['insert e("a")']);
  commit({});
  git("branch", "other");
  commit({ "e.facts": "b\n" });
  git("checkout", "other");
  commit({ "e.facts": "c\n" });
  expect(() => git("merge", "main")).toThrow();
  await expect(opened({ range: "HEAD", staged: true })).rejects.toThrow(/conflict in e.facts/);
});

test("a hook of a linked working tree may go to a subfolder", async () => {
  repository({ "app/p.dl": RULES, "app/e.facts": "a\n" });
  git("worktree", "add", "../linked");
  process.chdir("../linked/app");
  write({ "e.facts": "a\nb\n" });
  git("add", ".");
  vi.stubEnv("GIT_DIR", git("rev-parse", "--absolute-git-dir"));
  onTestFinished(() => vi.unstubAllEnvs());
  expect((await opened({ range: "HEAD", staged: true, extract: COPY })).changes).toEqual(['insert e("b")']);
});

test("a base that has gone on points to the merge base", async () => {
  repository({ "p.dl": RULES, "e.facts": "a\n" }, { "e.facts": "b\n" });
  expect(await warningsOf({ range: "HEAD~1..HEAD" })).toEqual([]);
  git("checkout", "-b", "topic", "HEAD~1");
  const fork = git("rev-parse", "--short=10", "HEAD");
  commit({ notes: "" });
  expect(await warningsOf({ range: "main..topic" })).toEqual([expect.stringMatching(/topic lacks.*main\.\.\.topic/)]);
  expect(await warningsOf({ range: "main" })).toEqual([expect.stringContaining(`--git ${fork}.`)]);
  expect(await warningsOf({ range: "main...topic" })).toEqual([]);
});

test("the extractor sees the sparse checkout, and a change outside it is told", async () => {
  repository({ "p.dl": RULES, "in/e": "a\n", "out/e": "b\n", "out/gone": "" }, { "in/e": "a\n!\n" });
  commit({ "out/e": "c\n", "out/gone": null });
  git("sparse-checkout", "set", "--cone", "--sparse-index", "in");
  const extract = 'cat */e > "$BACKOUT_FACTS/e.facts"';
  expect(await warningsOf({ extract, range: "HEAD~2..HEAD~1" })).toEqual([]);
  expect((await warningsOf({ extract })).join()).toMatch(/out\/gone outside your sparse.*out\/e outside/);
  const { problem } = await opened({ extract, range: "HEAD~2" });
  expect(Array.from(problem.tuples("e"), String)).toEqual(["!", "a"]);
  await mend({ extract, range: "HEAD~2" });
  expect([text("in/e"), existsSync("out")]).toEqual(["a\n", false]);
});

test("a submodule has its own attributes, in every mix, and none of the repository around it", async () => {
  repository({ "p.dl": RULES, ".gitattributes": "*.txt text eol=crlf\n", "own.txt": "own\n" });
  addSubmodule("a [b]", { ".gitattributes": "*.crlf eol=crlf\n", "lf.txt": "lf\n", "x.crlf": "crlf\n", more: "x\n" });
  commit({});
  write({ "a [b]/more": "!\nx\ny\n" });
  const extract = `cat own.txt a*/lf.txt a*/x.crlf a*/more | tr '\\r' R > "$BACKOUT_FACTS/e.facts"; touch 'a [b]/left'; git ls-files | grep -q lf.txt`;
  const { problem } = await opened({ extract: `test ! -e 'a [b]/left' && { ${extract}; }`, range: "HEAD" });
  expect(Array.from(problem.tuples("e"), String).sort()).toEqual(["!", "crlfR", "lf", "ownR", "x", "y"]);
  await mend({ extract, range: "HEAD" });
  expect(text("a [b]/more")).toBe("x\ny\n");
});

test("tracked facts in a submodule are read and patched by its own attributes", async () => {
  repository({ "p.dl": RULES, ".gitattributes": "*.facts filter=upper\n" });
  git("config", "filter.upper.smudge", "tr a-z A-Z");
  addSubmodule("data", { "e.facts": "a\n" });
  commit({});
  write({ "data/e.facts": "a\nb\nc!\n" });
  expect((await mend({ facts: "data", range: "HEAD" })).labels).toEqual(['insert e("c!")']);
});

test("a hook of the configuration is off for backout, and for git in the extractor", async () => {
  repository({ "p.dl": RULES, "e.facts": "a\n" }, { "e.facts": "b\n" });
  const [ran, seen, settings] = ["ran", "seen", "settings"].map((name) => resolve("..", name));
  write({ [settings]: `[hook "a=b"]\nevent = post-index-change\ncommand = touch ${ran}\n` });
  vi.stubEnv("GIT_CONFIG_GLOBAL", settings);
  onTestFinished(() => vi.unstubAllEnvs());
  // Git before 2.54 has no such hooks, so a filter also tells what backout's own git is set to.
  write({ ".git/info/attributes": "e.facts filter=tell\n" });
  git("config", "filter.tell.smudge", `git config hook.a=b.enabled >> ${seen}; cat`);
  await opened({ extract: `git add . && git config hook.a=b.enabled >> ${seen} && ${COPY}` });
  expect([existsSync(ran), text(seen)]).toEqual([false, "false\n".repeat(4)]);
});

test("a patch says where it points to contents in LFS that no commit has", async () => {
  repository({ "p.dl": RULES });
  const store = resolve("../store");
  const pointer = 'printf "version https://git-lfs.github.com/spec/v1\\noid sha256:$id\\nsize 1\\n"';
  mkdirSync(store);
  git(
    "config",
    "filter.lfs.clean",
    `cat > ${store}/new; id=$(git hash-object ${store}/new)${"0".repeat(24)}; mv ${store}/new ${store}/$id; ${pointer}`,
  );
  git("config", "filter.lfs.smudge", `cat ${store}/$(sed -n 's/oid sha256://p')`);
  commit({ ".gitattributes": "*.facts filter=lfs\n", "e.facts": "a\n" });
  commit({ "e.facts": "a\n!\n" });
  expect((await mend()).patch.note).toBeUndefined();
  commit({ "e.facts": "a\n!\nb\n" });
  expect((await mend({ range: "HEAD~2..HEAD" })).patch.note).toMatch(/only in this clone.*LFS/);
  expect(text("e.facts")).toBe("a\nb\n");
});
