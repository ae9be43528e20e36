import { spawn } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { COMMAND, EXAMPLES, folderWith, type Outcome, outcomeOf } from "./backout.js";

function capped(gibibytes: number, cwd: string, ...words: string[]): Promise<Outcome> {
  const script = `ulimit -v ${gibibytes * 2 ** 20}; exec "$@"`;
  return outcomeOf(spawn("sh", ["-c", script, "sh", process.execPath, COMMAND, ...words], { cwd }));
}

describe.runIf(process.platform === "linux")("under a cap on the address space (only on Linux)", () => {
  test.each([2, 16])("HiGHS answers in %i GiB", async (gibibytes) => {
    const files = {
      "p.dl":
        ".decl a, b, c, bad() .input a, b, c .output bad bad() :- a(), b(). bad() :- b(), c(). bad() :- a(), c().",
      "facts/a.facts": "",
      "facts/b.facts": "",
      "facts/c.facts": "",
      "update.in": "insert a()\ninsert b()\ninsert c()\n",
      "faults.txt": "existing bad()\n",
    };
    const { stdout } = await capped(gibibytes, folderWith(files), "rollback", ".", "--method", "paper", "--json");
    expect(JSON.parse(stdout)).toMatchObject({ method: "paper", cost: 2 });
  });

  test("a report is written, though Graphviz has no room", async () => {
    const folder = folderWith();
    const { code } = await capped(4, folder, "rollback", join(EXAMPLES, "sessions"), "--html", "report.html");
    expect([code, readdirSync(folder)]).toEqual([0, ["report.html"]]);
  });

  test("a relation that outgrows it ends the run with exit code 3, and the cap is named", async () => {
    const columns = [..."abcdefghijklmnop"];
    const program = `.decl n(${columns.map((name) => `${name}: number`)}) .printsize n
      n(${columns.map(() => "x")}) :- x = range(0, 2000000000).`;
    const { code, stderr } = await capped(1.5, folderWith({ "p.dl": program }), "run", "p.dl");
    expect(stderr).toContain("capped at 1,536 MiB (ulimit -v)");
    expect(code).toBe(3);
  });
});

test("Ctrl-C while a snapshot is written ends the command, and leaves no file", async () => {
  const folder = folderWith({
    "p.dl": ".decl n(x: number) n(1).",
    "interrupt.mjs": `import fs from "node:fs";
      import { syncBuiltinESMExports } from "node:module";
      const { writeFileSync } = fs;
      fs.writeFileSync = (...given) => (process.kill(process.pid, "SIGINT"), writeFileSync(...given));
      syncBuiltinESMExports();`,
  });
  const preload = ["--import", pathToFileURL(join(folder, "interrupt.mjs")).href];
  const child = spawn(process.execPath, [...preload, COMMAND, "snapshot", "p.dl", "-o", "saved"], { cwd: folder });
  expect((await outcomeOf(child)).code).toBe("SIGINT");
  expect(readdirSync(folder).sort()).toEqual(["interrupt.mjs", "p.dl"]);
});
