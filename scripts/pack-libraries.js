// Packs every library into the folder that is named, from which `npm install FOLDER/*.tgz` installs them.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { resolve } from "node:path";

const root = new URL("..", import.meta.url);
const { packageManager } = JSON.parse(readFileSync(new URL("package.json", root), "utf8"));
const [folder] = process.argv.slice(2);
if (folder === undefined) {
  console.error("Name a folder for the tarballs: npm run pack:libraries -- FOLDER");
  process.exit(2);
}

const filters = ["--filter=./packages/*", "--filter=!@backout/testing", "--filter=!@backout/git"];
const destination = resolve(process.env.INIT_CWD ?? ".", folder);
const words = ["--yes", packageManager, ...filters, "pack", "--pack-destination", destination];
process.exit(spawnSync("npx", words, { cwd: root, stdio: ["ignore", "ignore", "inherit"] }).status ?? 1);
