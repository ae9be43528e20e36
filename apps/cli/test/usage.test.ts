import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { backout, EXAMPLES, folderWith } from "./backout.js";
import { ROUTES } from "./problems.js";

test.each([
  ["routes.dl -F facts", "Try: backout run routes.dl -F facts"],
  ["rolback .", "Did you mean rollback?"],
  ["run routes.dl -c", "Soufflé's flag -c"],
  ["run nowhere.dl", "nowhere.dl"],
  ["run routes.dl --max-memory lots", "512M or 4G"],
  ["run routes.dl --functors routes.dl", "cannot load routes.dl"],
  ["rollback facts", "holds no .dl file"],
  ["check routes.dl -F facts --update update.in", "--no-new RELATION"],
  ["rollback . --faults faults.txt --faults update.in", "Give it once"],
  ["rollback . --faults update.in", "update.in:1:1: error"],
  ["rollback . --update update.in --new-facts facts", "cannot be used with"],
  ["check . --html --json", "--html has no value"],
  ["run . -D -w", "-D has no value"],
  ["run . -D=out", "Write -D out"],
  ["check . --write-update -", "/dev/stdout"],
  ["snapshot . -o -", "/dev/stdout"],
  ["check . --markdown a.md --markdown b.md", "Give it once"],
  ["run . --max-tuples 10.000", "without separators"],
  ["check . --no-new path,edge", "the name of one relation"],
  ["check . --json --markdown", "Give --markdown a file"],
])("backout %s exits with 2 and says %j", async (line, advice) => {
  const { code, stdout, stderr } = await backout(folderWith(ROUTES), ...line.split(" "));
  expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
  expect(stderr).toContain(advice);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a value that starts with a dash is one, unless it is a flag", async () => {
  const { code } = await backout(
    folderWith(ROUTES),
    "rollback",
    ".",
    "--keep",
    "+edge(1, 2)",
    "--group-by",
    "-?1",
    "--html=--json",
  );
  expect(code).toBe(0);
});

test("an empty fault list is refused, unless something else is intended", async () => {
  const folder = folderWith({ ...ROUTES, "faults.txt": "// none yet\n" });
  expect(await backout(folder, "check", ".")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("faults.txt lists no tuple"),
  });
  expect((await backout(folder, "check", ".", "--faults", "-")).stderr).toContain("<stdin> lists no tuple");
  expect(await backout(folder, "check", ".", "--no-lost", "path")).toMatchObject({ code: 0, stderr: "" });
});

test("a folder of -I that does not exist gets a warning", async () => {
  const { code, stderr } = await backout(folderWith(ROUTES), "run", ".", "-I", "facts", "-I", "nowhere");
  expect([code, stderr.match(/folder \S+ of -I/g)]).toEqual([0, ["folder nowhere of -I"]]);
});

test("--version is that of the package that is installed", async () => {
  const { version } = JSON.parse(readFileSync(new URL("../../../package.json", import.meta.url), "utf8"));
  expect(await backout(EXAMPLES, "--version")).toEqual({ code: 0, stdout: `${version}\n`, stderr: "" });
});

test.each(["run", "diff", "check", "explain", "snapshot"])(
  "the help of %s has examples, and no flag that the manual lacks",
  async (verb) => {
    const manual = readFileSync(new URL("../../../docs/commands.md", import.meta.url), "utf8");
    const { stdout } = await backout(EXAMPLES, verb, "--help");
    expect(stdout).toContain(`Examples:\n  backout ${verb} `);
    expect(stdout.match(/--[a-z-]+/g)?.filter((flag) => !new RegExp(`${flag}[ \`]`).test(manual))).toEqual([]);
  },
);

test("an update that changes nothing gets a warning", async () => {
  const { code, stderr } = await backout(
    folderWith({ ...ROUTES, "update.in": "// nothing\n" }),
    "check",
    ".",
    "--no-new",
    "path",
  );
  expect(stderr).toContain("the update update.in changes nothing");
  expect(code).toBe(0);
});
