// Makes a git repository to try backout on: a small shop on `main`, and a branch that breaks its architecture.
import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));
const [folder] = process.argv.slice(2);
if (folder === undefined || (existsSync(folder) && readdirSync(folder).length > 0)) {
  console.error("Name a new folder for the repository: node demo.js FOLDER");
  process.exit(2);
}

cpSync(join(here, "shop"), folder, { recursive: true });
for (const file of ["imports.dl", "extract.js", "workspace.js", "make-facts", "package.json"])
  cpSync(join(here, file), join(folder, file));
chmodSync(join(folder, "make-facts"), 0o755);
writeFileSync(join(folder, ".gitignore"), "node_modules\npackage-lock.json\n");

const settings = ["user.name=Shop", "user.email=shop@example.com", "commit.gpgSign=false", "core.hooksPath=/dev/null"];
const git = (...words) => execFileSync("git", [...settings.flatMap((it) => ["-c", it]), ...words], { cwd: folder });
git("init", "--quiet", "--initial-branch=main");
git("add", "--all");
git("commit", "--message=Open the shop");
git("switch", "--quiet", "--create", "discounts");
git("am", join(here, "discounts.mbox"));
console.log(`${folder} is on the branch discounts, three commits past main.`);
