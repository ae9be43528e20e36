#!/usr/bin/env node
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { tuneCompiler } = require("./jit.js");
const { SCRIPT, compile, run } = require("./script.js");

const bundle = join(__dirname, "../dist/bundle");
if (existsSync(join(bundle, SCRIPT))) {
  tuneCompiler();
  run(compile(bundle), bundle);
} else {
  console.error("error: backout is not built\n  Run `npm run setup` in the root of the repository.");
  process.exitCode = 70;
}
