// Packs the command, installs it as a user would, and holds it to the examples and to the tests of its workers and WASM.
import assert from "node:assert/strict";
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { root, run, scratch } from "./scratch.js";

const [{ filename, version }] = Object.values(
  JSON.parse(run(root, "npm", "pack", "--json", "--pack-destination", scratch)),
);
run(scratch, "npm", "install", "--global", "--offline", "--prefix", scratch, join(scratch, filename));
assert.doesNotMatch(readFileSync(join(scratch, "lib/node_modules/backout/package.json"), "utf8"), /workspace:/);

const backout = join(scratch, "bin/backout");
assert.equal(run(scratch, backout, "--version").trim(), version);
cpSync(join(root, "examples/sessions"), join(scratch, "example"), { recursive: true });
const { status, changes } = JSON.parse(run(scratch, backout, "rollback", "example", "--json"));
assert.equal(status, "minimum");
const position = { file: "example/update.in", line: 2 };
assert.deepEqual(changes, [{ op: "insert", relation: "load", values: ["userSession", "admin", "session"], position }]);

// The README's way from a commit to a patch. The workspace's compiler stands in for an `npm install`.
const [example, shop] = [join(scratch, "lib/node_modules/backout/examples/typescript"), join(scratch, "shop")];
run(scratch, process.execPath, join(example, "demo.js"), shop);
symlinkSync(join(root, "examples/typescript/node_modules"), join(shop, "node_modules"));
const [, words, printed] = /^\$ backout (.*)\n([^`]*)/m.exec(readFileSync(join(example, "README.md"), "utf8"));
// A commit's id depends on when the repository was made.
const withoutIds = (text) => text.replace(/(?<=from )[\da-f]{10}/g, "ID");
assert.equal(withoutIds(run(shop, backout, ...words.split(" "))), withoutIds(printed));
run(shop, "git", "apply", "fix.patch");
assert.doesNotMatch(readFileSync(join(shop, "src/model/cart.ts"), "utf8"), /discount/);

process.env.BACKOUT_UNDER_TEST = backout;
console.log(run(root, "npx", "vitest", "run", "apps/cli/test/bundle.test.ts"));
console.log(`${filename} works outside the checkout.`);
