import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { repository } from "../../packages/git/test/repository.js";

const MAIN = fileURLToPath(new URL("../dist/main.js", import.meta.url));
const BODY = "export const one = 1;\nexport const two = 2;\nexport const three = 3;\n";

test("a rename and a shift are no alarms, though a plain comparison has them, and a new cycle is one", () => {
  const importing = (name, above = "") => `${above}import "./${name}";\n${BODY}`;
  repository(
    { "tsconfig.json": '{"compilerOptions": {"moduleResolution": "bundler"}}', "a.ts": BODY, "b.ts": importing("a") },
    { "a.ts": importing("b") },
    { "a.ts": importing("b", "// a comment\n") },
    { "a.ts": importing("c", "// a comment\n"), "b.ts": null, "c.ts": importing("a") },
    { "a.ts": `${importing("c", "// a comment\n")}import "./a";\n` },
  );
  const printed = execFileSync(process.execPath, [MAIN, "alarms", ".", "--commits", "2"], {
    encoding: "utf8",
    stdio: "pipe",
  });
  expect(printed.trim().split("\n").slice(2)).toEqual([
    "| a file and its import | 0 of 2 | 1 of 2 | 1 of 1 |",
    "| a line too | 0 of 2 | 2 of 2 | 1 of 1 |",
  ]);
}, 120_000);
