// Each test is just large enough to need a file of the bundle that loads late. The CI script runs them on the tarball too.
import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { backout, folderWith } from "./backout.js";
import { ROUTES } from "./problems.js";

test("the paper's method solves on HiGHS, and the page is drawn by Graphviz", async () => {
  const folder = folderWith(ROUTES);
  const { stdout } = await backout(folder, "rollback", ".", "--method", "paper", "--html", "page.html", "--json");
  expect(JSON.parse(stdout)).toMatchObject({ status: "verified", method: "paper", cost: 2 });
  expect(readFileSync(join(folder, "page.html"), "utf8")).toContain("<svg");
});

test("a wide derivation graph is built by the pool's workers", async () => {
  const folder = folderWith({
    "p.dl":
      ".decl size, n, m(x: number)\n.decl bad()\n.input size\nn(x) :- size(s), x = range(0, s).\nm(x) :- n(x), x > 0.\nbad() :- m(_).",
    "facts/size.facts": "",
    "update.in": "insert size(1)\ninsert size(40000)",
  });
  // One answer of one change would be proven without any graph.
  const { stdout } = await backout(
    folder,
    "rollback",
    ".",
    "--no-new",
    "bad",
    "-j",
    "2",
    "--alternatives",
    "2",
    "--json",
  );
  expect(JSON.parse(stdout).changes).toMatchObject([{ op: "insert", relation: "size", values: [40000] }]);
});

test("large files are read and written by workers", async () => {
  const [rows, copies, length] = [3400, 4, 10_000];
  const folder = folderWith({
    "p.dl": `.decl a(s: symbol)\n.input a\n.decl b(s: symbol, n: number)\n.output b\nb(s, n) :- a(s), n = range(0, ${copies}).`,
    "a.facts": Array.from({ length: rows }, (_, at) => `${String(at).padEnd(length, "x")}\n`).join(""),
  });
  expect(await backout(folder, "run", "p.dl", "-j", "2")).toEqual({ code: 0, stdout: "", stderr: "" });
  expect(statSync(join(folder, "b.csv")).size).toBe(rows * copies * (length + "\t0\n".length));
});

test("SQLite writes a database, and reads it", async () => {
  const folder = folderWith({
    "write.dl": '.decl a(s: symbol)\n.output a(IO=sqlite)\na("x"). a("y").',
    "read.dl": ".decl a(s: symbol)\n.input a(IO=sqlite)\n.printsize a",
  });
  await backout(folder, "run", "write.dl");
  expect(await backout(folder, "run", "read.dl")).toEqual({ code: 0, stdout: "a\t2\n", stderr: "" });
});
