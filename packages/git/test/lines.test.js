import { existsSync } from "node:fs";
import { randomSource, seeds } from "@backout/testing";
import { expect, test } from "vitest";
import { git, mend, repository, text } from "./repository.js";
import { BUILD, OPAQUE, OPAQUE_RULES, patched, RULES, USES } from "./toy.js";

const BY_LINE = { extract: USES, ask: { by: "line" } };
const parts = (count, bad) =>
  Array.from({ length: count }, (_, n) => (bad.includes(n) ? "use db\n" : `use part${n}\n`)).join("");

test("two lines go out of a hunk of sixty, and two are not called a minimum", async () => {
  repository({ "p.dl": RULES, "src/web": "top\n" }, { "src/web": `top\n${parts(60, [16, 43])}` });
  expect(await mend(BY_LINE)).toMatchObject({
    labels: ["src/web:18", "src/web:45"],
    status: "verified",
    lowerBound: 1,
    unit: "line",
    changeCount: 60,
    extractions: { count: 5 },
  });
  expect(patched()).toEqual(["-use db", "-use db"]);
});

test("an edited line is one change, and gets its old text back", async () => {
  repository({ "p.dl": RULES, "src/web": "x y z\nuse cache\n" }, { "src/web": "new\nx y w\nmore\nuse db\nlast\n" });
  expect(await mend(BY_LINE)).toMatchObject({ status: "minimum", cost: 1, changeCount: 5 });
  expect(text("src/web")).toBe("new\nx y w\nmore\nuse cache\nlast\n");
});

test("a new file loses a line and stays, and goes with its last line", async () => {
  repository({ "p.dl": RULES, "src/web": "use log\n" }, { "src/a": "a\nuse db\nb\n", "src/b": "use db\nuse db\n" });
  await mend(BY_LINE);
  expect([text("src/a"), existsSync("src/b")]).toEqual(["a\nb\n", false]);
});

test("a deleted file gets back only the line that is missed", async () => {
  repository({ "p.dl": RULES, "src/web": "use log\n", "src/old": "a\nuse db\nb\n" }, { "src/old": null });
  const { labels } = await mend({ ...BY_LINE, intent: { noLost: ["bad"] } });
  expect([labels, text("src/old")]).toEqual([["src/old:2 (deleted)"], "use db\n"]);
});

test("a last line without an end is not joined to the next", async () => {
  repository({ "p.dl": RULES, "src/web": "top\r\nuse cache" }, { "src/web": "top\r\nuse db\r\nlast" });
  await mend({ ...BY_LINE, extract: `sed -i 's/\\r//' src/web; ${USES}` });
  expect(text("src/web")).toBe("top\r\nuse cache\r\nlast");
});

test("--keep and --drop name lines, and not their hunks", async () => {
  repository({ "p.dl": RULES, "src/web": "" }, { "src/web": "a\nuse db\nb\nc\n" });
  await mend({ extract: USES, ask: { by: "line", keep: ["src/web:1"], drop: ["src/web:4"] } });
  expect(text("src/web")).toBe("a\nb\n");
});

test("a line may pass where no whole hunk does", async () => {
  repository({ "p.dl": RULES, "src/web": "use log\n" }, { "src/web": "use log\nneeded\nuse db\n" });
  const verify = "grep -q needed src/web";
  expect((await mend({ extract: USES, verify })).status).toBe("impossible");
  expect(await mend({ ...BY_LINE, verify })).toMatchObject({ labels: ["src/web:3"], status: "minimum" });
});

test("the lines of a build's errors go too", async () => {
  repository({ "p.dl": RULES, "src/web": "" }, { "src/web": `${parts(20, [3])}call db\ncall part5\n` });
  await mend({ ...BY_LINE, verify: BUILD });
  expect(patched()).toEqual(["-use db", "-call db"]);
});

test("facts that name nothing leave the lines to bisection", async () => {
  repository({ "p.dl": OPAQUE_RULES, "src/web": "" }, { "src/web": parts(64, [41]) });
  const { labels, extractions } = await mend({ ...BY_LINE, extract: OPAQUE });
  expect(labels).toEqual(["src/web:42"]);
  expect(extractions.count).toBeLessThanOrEqual(2 + 7);
});

test("a localization keeps only the line that causes the fault", async () => {
  repository({ "p.dl": RULES, "src/web": "use log\n" }, { "src/web": `use log\n${parts(9, [4])}` });
  await mend({ ...BY_LINE, verb: "localize" });
  expect(text("src/web")).toBe("use log\nuse db\n");
});

test.each(seeds(3))("undoing every line of a random change gives the state before (seed %i)", async (seed) => {
  const random = randomSource(seed);
  const line = () => ["a", "b", "c"].filter(() => random.chance(0.6)).join(" ");
  const content = () => (random.chance(0.15) ? null : Array.from({ length: 12 }, line).join("\n"));
  const files = () => Object.fromEntries([0, 1, 2, 3, 4, 5].map((n) => [`src/f${n}`, content()]));
  repository({ "p.dl": RULES, "src/web": "use log\n", ...files() }, files());
  await mend({ extract: USES, ask: { by: "line", drop: ["src"] } });
  git("add", "--all");
  expect(git("write-tree")).toBe(git("rev-parse", "HEAD~1^{tree}"));
});
