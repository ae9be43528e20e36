import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, test } from "vitest";
import { backout, folderWith, start } from "./backout.js";

const HEAD = ".decl n, big(x: number) .input n .output big\n";
const FILES = {
  "p.dl": `${HEAD}.include "my rules/é.dl"`,
  "my rules/é.dl": "big(x) :- n(x), x > 7.",
  "facts/n.facts": "1\n6\n8\n",
};

/** A command that prints lines of JSON, and the folder that it runs in. */
function running(files: Record<string, string>, line: string, prepare?: (folder: string) => void) {
  const folder = folderWith(files);
  prepare?.(folder);
  const child = start(folder, ...line.split(" "), "--json");
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const at = (name: string): string => join(folder, name);
  const next = async () => JSON.parse((await lines.next()).value);
  return {
    child,
    at,
    next,
    /** As editors do, by a rename. */
    save(name: string, text: string): void {
      writeFileSync(at("next"), text);
      renameSync(at("next"), at(name));
    },
    /** A save in several writes may have results of its own on the way. */
    async until(wanted: object): Promise<void> {
      while (!expect.objectContaining(wanted).asymmetricMatch(await next()));
    },
  };
}

const changing = (inserted: number[], removed: number[] = []) => ({
  relations: [expect.objectContaining({ inserted: inserted.map((it) => [it]), removed: removed.map((it) => [it]) })],
});

function commit(folder: string): void {
  for (const line of ["init -q", "add .", "-c user.name=a -c user.email=a@example.com commit -qm first"])
    execFileSync("git", line.split(" "), { cwd: folder });
}

test("diff follows the includes and the facts, and outlives mistakes, a missing include and a folder made anew", async () => {
  const { at, next, save, until } = running(FILES, "diff p.dl -F facts --watch");
  expect(await next()).toMatchObject(changing([]));
  save("my rules/é.dl", "big(x) :- n(x), x > .");
  expect(await next()).toMatchObject({ status: "error", errors: [{ position: { file: "my rules/é.dl", line: 1 } }] });
  save("my rules/é.dl", "\ufeffbig(x) :- n(x),\r\n x > 5.");
  expect(await next()).toMatchObject(changing([6]));
  appendFileSync(at("facts/n.facts"), "20\n");
  await until(changing([6, 20]));
  save("p.dl", `${FILES["p.dl"]}\n.include "later/more.dl"`);
  await until({ status: "error" });
  mkdirSync(at("later"));
  writeFileSync(at("later/more.dl"), "big(0).");
  await until(changing([0, 6, 20]));
  rmSync(at("facts"), { recursive: true });
  await until({ status: "error" });
  mkdirSync(at("facts"));
  writeFileSync(at("facts/n.facts"), "6\n");
  await until(changing([0, 6], [8]));
  writeFileSync(at("facts/n.facts"), "7\n");
  await until(changing([0, 7], [8]));
});

test("a save during work that never ends starts it afresh, from the same state before", async () => {
  const { child, next, save } = running(FILES, "diff p.dl -F facts --watch --max-rounds 30000000");
  await next();
  save("my rules/é.dl", "big(x) :- n(x). big(x + 1) :- big(x).");
  await once(child.stderr, "data");
  save("my rules/é.dl", "big(x) :- n(x).");
  expect(await next()).toMatchObject(changing([1, 6]));
});

test("check needs no update, and follows the file of faults to a relation that was not evaluated", async () => {
  const files = {
    ...FILES,
    "faults.txt": "existing big(6)",
    "p.dl": `${FILES["p.dl"]}\n.decl all(x: number) all(x) :- n(x).`,
  };
  const { next, save } = running(files, "check . --watch");
  expect(await next()).toMatchObject({ holds: true });
  save("facts/n.facts", "1\n6\n8\n9\n");
  expect(await next()).toMatchObject({ holds: true });
  save("my rules/é.dl", "big(x) :- n(x), x > 5.");
  expect(await next()).toMatchObject({
    holds: false,
    status: "minimum",
    changes: [{ rule: "big(x) :- n(x), x > 5." }],
  });
  save("faults.txt", "existing all(9)");
  expect(await next()).toMatchObject({ holds: false, changes: [{ op: "insert", values: [9], position: { line: 4 } }] });
});

test("the state before is that of the flags, and is read again if its own files are saved", async () => {
  const files = { ...FILES, "new/n.facts": "8\n9\n" };
  const { next, save } = running(files, "rollback p.dl -F facts --new-facts new --no-new big --watch");
  expect(await next()).toMatchObject({ cost: 1 });
  save("new/n.facts", "9\n10\n");
  expect(await next()).toMatchObject({ cost: 2 });
  save("facts/n.facts", "9\n10\n");
  expect(await next()).toMatchObject({ cost: 0 });
});

test("a program that is wrong at the start is waited for, and a reader that leaves ends the watch", async () => {
  const { child, next, save } = running({ ...FILES, "my rules/é.dl": "big(" }, "diff p.dl -F facts --watch");
  expect(await next()).toMatchObject({ status: "error" });
  save("my rules/é.dl", "big(1).");
  expect(await next()).toMatchObject(changing([]));
  child.stdout.destroy();
  save("my rules/é.dl", "big(2).");
  expect(await once(child, "exit")).toEqual([0, null]);
});

test.each([
  ["diff", changing([6]), changing([6], [8])],
  ["check --no-new big --no-lost big", { cost: 1 }, { cost: 2 }],
])("%s follows the working tree under --git", async (verb, first, second) => {
  const { next, save } = running(FILES, `${verb} p.dl -F facts --git HEAD --watch`, commit);
  await next();
  save("my rules/é.dl", "big(x) :- n(x), x > 5.");
  expect(await next()).toMatchObject(first);
  save("facts/n.facts", "6\n");
  expect(await next()).toMatchObject(second);
});

test.each([
  ["--git HEAD --extract true", "cannot tell which files"],
  ["--git HEAD~1..HEAD", "the state after is a commit"],
  ["--staged", "git's index"],
  ["--update -", "from a pipe"],
])("--watch refuses %s", async (flags, message) => {
  const outcome = await backout(folderWith(FILES), "diff", "p.dl", "--watch", ...flags.split(" "));
  expect(outcome).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test.each(["", " --git HEAD"])(
  "the shell%s takes in saved files before it answers, and accepts an update",
  async (flags) => {
    const { child, next, save } = running(FILES, `shell p.dl -F facts${flags}`, flags === "" ? undefined : commit);
    const say = (line: string) => child.stdin.write(`${line}\n`) && next();
    await say("insert n(9)");
    expect(await say("accept")).toMatchObject({
      status: "error",
      errors: [{ mend: "Say commit, or forget pending." }],
    });
    await say("commit");
    save("my rules/é.dl", "big(x) :- n(x), x >");
    expect(await say("diff")).toMatchObject({ status: "error" });
    expect(await say("help")).toMatchObject({ status: "complete" });
    save("my rules/é.dl", "big(x) :- n(x), x > 5.");
    expect(await say("diff")).toMatchObject({ ...changing([6, 9]), changedFiles: ["my rules/é.dl"] });
    expect(await say("accept")).toMatchObject({ acceptedCount: 2 });
    save("facts/n.facts", "1\n8\n");
    expect(await say("diff")).toMatchObject(changing([], [6]));
  },
);
