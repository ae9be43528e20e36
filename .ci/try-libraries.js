// Packs the libraries, installs them in a project of their own, and runs the examples of their READMEs there.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { root, run, scratch } from "./scratch.js";

const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const names = readdirSync(join(root, "packages")).filter((name) => !manifestOf(join(root, "packages", name)).private);

run(root, process.execPath, "scripts/pack-libraries.js", scratch);
const tarballs = readdirSync(scratch).map((file) => `./${file}`);
assert.equal(tarballs.length, names.length);
writeFileSync(join(scratch, "package.json"), JSON.stringify({ private: true, type: "module" }));
run(scratch, "npm", "install", "--ignore-scripts", ...tarballs);

const listed = readFileSync(join(root, "docs/libraries.md"), "utf8");
const publicNames = names.filter((name) => listed.includes(`[\`@backout/${name}\`]`));
assert.ok(publicNames.length > 0, "docs/libraries.md lists no package");

for (const name of publicNames) {
  const readme = readFileSync(join(scratch, "node_modules/@backout", name, "README.md"), "utf8");
  const examples = Array.from(readme.matchAll(/^```js\n(.*?)^```$/gms), ([, code]) => code);
  assert.ok(examples.length > 0, `the README of ${name} has no example`);
  for (const [at, code] of examples.entries()) {
    const file = `${name}-${at + 1}.js`;
    writeFileSync(join(scratch, file), code);
    run(scratch, process.execPath, file);
    console.log(`${name}: example ${at + 1} of ${examples.length} runs.`);
  }
}
