// What the docs show of the libraries must stay. The list names each such value and type, with the members that they show.
import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { folderWith } from "../backout.js";

type Members = Readonly<Record<string, string>>;

const ROOT = fileURLToPath(new URL("../../../..", import.meta.url));
const RELEASED: Readonly<Record<string, { values: Members; types: Members }>> = JSON.parse(
  readFileSync(new URL("libraries-0.1.json", import.meta.url), "utf8"),
);

/** Runs Node in a project that has these files, and the packages under their names, as a user's has. */
function runAsUser(
  files: Readonly<Record<string, string>>,
  ...words: string[]
): { status: number | null; output: string } {
  const project = folderWith(files);
  mkdirSync(join(project, "node_modules/@backout"), { recursive: true });
  symlinkSync(join(ROOT, "node_modules/@types"), join(project, "node_modules/@types"));
  for (const folder of readdirSync(join(ROOT, "packages")).map((name) => join(ROOT, "packages", name))) {
    const { name } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    symlinkSync(folder, join(project, "node_modules", name));
  }
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: project, encoding: "utf8" });
  return { status, output: stdout + stderr };
}

test("every value can be imported", () => {
  const lines = Object.entries(RELEASED).map(([entry, { values }], at) => {
    const names = Object.keys(values).map((name) => `${name} as ${name}${at}`);
    return `import { ${names.join(", ")} } from "${entry}";`;
  });
  expect(runAsUser({ "user.mjs": lines.join("\n") }, "user.mjs")).toEqual({ status: 0, output: "" });
});

test("every value and type is declared, with its public members", () => {
  const lines = Object.entries(RELEASED).flatMap(([entry, { values, types }]) => {
    const uses = (members: Members, prefix: string): string[] =>
      Object.entries(members).map(
        ([name, keys]) => `has<${prefix}import("${entry}").${name}>(${JSON.stringify(keys.match(/\S+/g) ?? [])});`,
      );
    return [...uses(values, "typeof "), ...uses(types, "")];
  });
  const files = {
    "user.mts": `declare function has<T>(keys: (T extends unknown ? keyof T : never)[]): void;\n${lines.join("\n")}`,
    "tsconfig.json": JSON.stringify({
      extends: join(ROOT, "tsconfig.base.json"),
      // A declaration that imports a file which has gone would otherwise count as `any`.
      compilerOptions: { noEmit: true, rootDir: ".", skipLibCheck: false },
      include: ["user.mts"],
    }),
  };
  expect(runAsUser(files, join(ROOT, "node_modules/typescript/bin/tsc"))).toEqual({ status: 0, output: "" });
});
