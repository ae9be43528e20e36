import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EXAMPLES } from "./backout.js";

test("the service prints what its page shows, and outlives a request that it cannot read", () => {
  const [requests, page] = ["requests.txt", "README.md"].map((it) =>
    readFileSync(join(EXAMPLES, "service", it), "utf8"),
  );
  const input = `insert nobody("x")\n${requests}`;
  const [first, ...lines] = execFileSync(process.execPath, [join(EXAMPLES, "service/main.js")], {
    input,
    encoding: "utf8",
  }).split("\n");
  expect(first).toMatch(/^invalid .*nobody/);
  expect(lines.join("\n")).toBe(/requests\.txt\n(.*?)```/s.exec(page)?.[1]);
});
