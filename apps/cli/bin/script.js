// This folder is CommonJS, since Node's loader of ES modules takes longer to start than a small problem takes.
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { Script } = require("node:vm");

const SCRIPT = "backout.cjs";
/** V8 refuses the code of another version or other flags by itself, but not that of another build of the same version. */
const CODE = `backout-${process.version}-${process.platform}-${process.arch}.code`;
/** Few commands need these, and each takes milliseconds to load. */
const LATE = /^(node:)?(child_process|crypto|readline|worker_threads|zlib)$/;

/** The bundled command, with its cached code if there is any for this Node. */
function compile(folder) {
  const filename = join(folder, SCRIPT);
  // It is ASCII, which this reads several times sooner than UTF-8 would.
  const source = readFileSync(filename, "latin1");
  let cachedData;
  try {
    cachedData = readFileSync(join(folder, CODE));
  } catch {
    // It only saves time.
  }
  return new Script(source, { filename, cachedData });
}

/** Runs the command on `process.argv`. It ends the process. */
function run(script, folder) {
  const url = pathToFileURL(join(folder, SCRIPT)).href;
  const importModule = (name) => import(name.startsWith("./") ? new URL(name, url).href : name);
  script.runInThisContext()(requireLate, importModule, url);
}

function requireLate(name) {
  if (!LATE.test(name)) return require(name);
  return new Proxy(
    {},
    {
      get: (_, key) => require(name)[key],
      ownKeys: () => Object.keys(require(name)),
      getOwnPropertyDescriptor: (_, key) => ({ value: require(name)[key], enumerable: true, configurable: true }),
    },
  );
}

module.exports = { CODE, SCRIPT, compile, run };
