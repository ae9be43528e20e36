// Builds the command from the files that the runner has fetched with the action. npm 12 would refuse an install from git.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { runLogged, StepError } from "./runner.js";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const SOURCES = ["package.json", "pnpm-lock.yaml", "packages", "apps"];
const NOT_SOURCE = /^(node_modules|dist|test|\..*)$/;

/** Many commits have one version number, so a digest of the source goes with it. */
export function ownVersion() {
  const hash = createHash("sha256");
  const add = (folder, isWanted) => {
    const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => isWanted(name));
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) add(path, (name) => !NOT_SOURCE.test(name));
      else hash.update(`${relative(ROOT, path)}\0`).update(readFileSync(path));
    }
  };
  add(ROOT, (name) => SOURCES.includes(name));
  const { version } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  return `${version}-${hash.digest("hex").slice(0, 16)}`;
}

export function install({ package: tarball, prefix, backout }) {
  const run = (command, words, cwd) => {
    if (runLogged(command, words, { cwd }) !== 0)
      throw new StepError("backout could not be installed. See the log above.");
  };
  if (existsSync(backout)) return;
  mkdirSync(dirname(tarball), { recursive: true });
  if (!existsSync(tarball)) {
    const packed = mkdtempSync(`${tarball}-`);
    run(process.execPath, ["scripts/setup.js"], ROOT);
    run("npm", ["pack", "--ignore-scripts", "--loglevel=warn", "--pack-destination", packed], ROOT);
    renameSync(join(packed, readdirSync(packed)[0]), tarball);
  }
  run(
    "npm",
    ["install", "--global", "--ignore-scripts", "--no-audit", "--no-fund", "--prefix", prefix, tarball],
    dirname(tarball),
  );
}
