import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import Slugger from "github-slugger";
import { expect, test } from "vitest";

const ROOT = fileURLToPath(new URL("../../..", import.meta.url));
const entriesOf = (folder) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name));
const READMES = ["benchmarks", ...["apps", "examples", "packages"].flatMap(entriesOf)].map((it) =>
  join(it, "README.md"),
);
const PAGES = [...entriesOf("."), ...entriesOf("docs"), ...READMES].filter(
  (page) => page.endsWith(".md") && existsSync(join(ROOT, page)),
);

const proseOf = (page) => readFileSync(join(ROOT, page), "utf8").replace(/^(`{3,}).*?^\1$/gms, "");

function anchorsOf(page) {
  const slugger = new Slugger();
  return Array.from(proseOf(page).matchAll(/^#+ (.*)$/gm), ([, heading]) => slugger.slug(heading));
}

function linksOf(page) {
  return Array.from(proseOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g), ([, path, anchor]) => ({
    file: path === "" ? page : join(dirname(page), path),
    anchor,
  }));
}

test.each(PAGES)("the links of %s lead to files and headings that exist", (page) => {
  const isBroken = ({ file, anchor }) => !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  expect(linksOf(page).filter(isBroken)).toEqual([]);
});

test("the README lists every page of the manual", () => {
  const listed = linksOf("README.md").map(({ file }) => file);
  expect(PAGES.filter((page) => dirname(page) === "docs" && !listed.includes(page))).toEqual([]);
});

test("every package has the version that the changelog starts with", () => {
  const [, version] = /^## (.*)$/m.exec(proseOf("CHANGELOG.md"));
  const folders = [".", "benchmarks", ...["apps", "packages"].flatMap(entriesOf)];
  const versionOf = (folder) => JSON.parse(readFileSync(join(ROOT, folder, "package.json"), "utf8")).version;
  expect(folders.filter((folder) => versionOf(folder) !== version)).toEqual([]);
});
