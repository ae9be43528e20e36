// Bundles the command into dist/bundle, which needs no node_modules: one file loads much sooner than some hundreds.
import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { basename, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { init, parse } from "es-module-lexer";
import { build } from "esbuild";
import { SCRIPT } from "./bin/script.js";

const here = dirname(fileURLToPath(import.meta.url));
const packages = join(here, "../../packages");
const bundle = join(here, "dist/bundle");
/** A build that fails leaves the last good bundle in place. */
const outdir = `${bundle}-${process.pid}`;
const manifestOf = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
const resolveFrom = (name, request) => createRequire(join(packages, name, "package.json")).resolve(request);

const shared = {
  absWorkingDir: here,
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm",
  // Less text is parsed sooner. Names stay, for the stack trace of a bug.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 200,
  metafile: true,
  logLevel: "warning",
  // Native accelerators, which their users do without.
  external: ["@napi-rs/nice"],
};
const REQUIRE =
  'import { createRequire as requireFor } from "node:module"; const require = requireFor(import.meta.url);';

/** Piscina finds its worker, and SQLite its WebAssembly, beside their own code. */
const DIRNAME = 'const __dirname = require("node:url").fileURLToPath(new URL(".", import.meta.url));';
const SQLITE_WASM = "node-sqlite3-wasm.wasm";

/** A package finds its worker as `./NAME.js` beside its own code, so all lie in one folder under their own names. */
function workers() {
  const entries = { "batch-worker": join(here, "src/explain/batch-worker.ts") };
  for (const name of readdirSync(packages).filter((name) => existsSync(join(packages, name, "src")))) {
    for (const file of readdirSync(join(packages, name, "src"), { recursive: true })) {
      if (!file.endsWith("worker.ts")) continue;
      const entry = basename(file, ".ts");
      if (entry in entries) throw new Error(`two workers are named ${entry}: rename the one in packages/${name}`);
      entries[entry] = join(packages, name, "dist", file.replace(/ts$/, "js"));
    }
  }
  return entries;
}

/** Piscina starts a `worker.js` of its own from its `__dirname`, so it gets a folder to itself. */
function bundlePiscina() {
  const folder = dirname(resolveFrom("pool", "piscina"));
  return build({
    ...shared,
    entryPoints: { index: join(folder, "esm-wrapper.mjs"), worker: join(folder, "worker.js") },
    outdir: join(outdir, "piscina"),
    // Both must have the one private symbol by which `move` marks a value.
    splitting: true,
    banner: { js: `${REQUIRE} ${DIRNAME}` },
  });
}

const redirect = {
  name: "redirect",
  setup({ onResolve }) {
    onResolve({ filter: /^piscina$/ }, () => ({ path: "./piscina/index.js", external: true }));
    // The entry for Node would look for a native addon at every start.
    onResolve({ filter: /^msgpackr$/ }, () => ({
      path: join(dirname(resolveFrom("protocol", "msgpackr")), "../index.js"),
    }));
  },
};

/**
 * The command is one script, which is what V8 can cache the code of. `bin/script.js` runs it. A library that is imported
 * dynamically, such as HiGHS or Graphviz, stays out of it, and is added to `libraries`.
 */
async function bundleCommand(libraries) {
  const leaveOut = ({ onResolve, resolve }) =>
    onResolve({ filter: /^[^.]/ }, async ({ path, kind, resolveDir }) => {
      if (kind !== "dynamic-import" || path.startsWith("@backout/") || isBuiltin(path)) return undefined;
      const name = path.replace(/\W+/g, "-").replace(/^-/, "");
      libraries[name] = (await resolve(path, { kind: "import-statement", resolveDir })).path;
      return { path: `./${name}.js`, external: true };
    });
  const result = await build({
    ...shared,
    format: "cjs",
    entryPoints: ["src/backout.ts"],
    write: false,
    define: { BACKOUT_VERSION: JSON.stringify(manifestOf(here).version), "import.meta.url": "importMetaUrl" },
    plugins: [redirect, { name: "leave-out", setup: leaveOut }],
  });
  const body = asAscii(await withImportsAsCalls(result.outputFiles[0].text));
  mkdirSync(outdir, { recursive: true });
  writeFileSync(join(outdir, SCRIPT), `(function(require,importModule,importMetaUrl){"use strict";${body}\n})`);
  return result;
}

/** Node cannot import from a script whose code is cached, so the script is given a function that does. */
async function withImportsAsCalls(source) {
  await init;
  const [imports] = parse(source);
  return imports.reduceRight((text, { ss, d }) => `${text.slice(0, ss)}importModule${text.slice(d)}`, source);
}

/** esbuild leaves other characters in regular expressions and tagged templates. Only a raw one can tell the difference. */
function asAscii(source) {
  if (/String\.raw`[^`]*[\u0080-\uffff]/.test(source)) throw new Error("a String.raw template must be ASCII");
  return source.replace(/[\u0080-\uffff]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

function bundleModules(libraries) {
  return build({
    ...shared,
    entryPoints: { ...workers(), ...libraries },
    outdir,
    splitting: true,
    banner: { js: `${REQUIRE} ${DIRNAME}` },
    plugins: [redirect],
  });
}

function licencesOf(results) {
  const inputs = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
  const folders = new Set(inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []));
  const notices = [...folders].map((relative) => {
    const folder = resolve(here, relative);
    const { name, version, license } = manifestOf(folder);
    const file = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), "utf8") : ""}`;
  });
  return notices.sort().join(`\n${"-".repeat(80)}\n`);
}

process.on("exit", () => rmSync(outdir, { recursive: true, force: true }));
const libraries = {};
const results = [await bundleCommand(libraries), ...(await Promise.all([bundleModules(libraries), bundlePiscina()]))];
copyFileSync(resolveFrom("repair", "highs/runtime"), join(outdir, "highs.wasm"));
copyFileSync(resolveFrom("facts", `node-sqlite3-wasm/dist/${SQLITE_WASM}`), join(outdir, SQLITE_WASM));
writeFileSync(join(outdir, "THIRD-PARTY-LICENSES.txt"), licencesOf(results));
execFileSync(process.execPath, [join(here, "cache-code.js"), outdir], {
  env: {},
  stdio: ["ignore", "ignore", "inherit"],
});
rmSync(bundle, { recursive: true, force: true });
renameSync(outdir, bundle);
