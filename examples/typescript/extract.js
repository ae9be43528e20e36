// Writes the facts of imports.dl to $BACKOUT_FACTS, for the TypeScript project in the working folder.
// usage: node extract.js [--check] [TSCONFIG]      With --check, it fails unless the project compiles.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import ts from "typescript";
import { projectsFrom, Workspace } from "./workspace.js";

const { values, positionals } = parseArgs({ options: { check: { type: "boolean" } }, allowPositionals: true });
const folder = process.env.BACKOUT_FACTS ?? ".";

function failOn(diagnostics) {
  if (diagnostics.length === 0) return;
  const host = { getCanonicalFileName: String, getCurrentDirectory: process.cwd, getNewLine: () => "\n" };
  console.error(ts.formatDiagnostics(diagnostics, host));
  process.exit(1);
}

/** The module that a node imports or exports from, and how. */
function importOf(node) {
  if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) {
    const clause = node.importClause ?? node;
    const names = (clause.namedBindings ?? clause.exportClause)?.elements ?? [];
    const isType = clause.isTypeOnly || (!clause.name && names.length > 0 && names.every((name) => name.isTypeOnly));
    return [node.moduleSpecifier, isType ? "type" : "value"];
  }
  if (ts.isExternalModuleReference(node)) return [node.expression, node.parent.isTypeOnly ? "type" : "value"];
  if (ts.isImportTypeNode(node)) return [node.argument.literal, "type"];
  const isDynamic = ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.ImportKeyword;
  return isDynamic ? [node.arguments[0], "dynamic"] : [];
}

function write(relation, rows) {
  writeFileSync(join(folder, `${relation}.facts`), rows.map((row) => `${row.join("\t")}\n`).join(""));
}

const projects = projectsFrom(resolve(positionals[0] ?? "tsconfig.json"), failOn);
if (projects.every(({ fileNames }) => fileNames.length === 0)) {
  console.error("That tsconfig has no files, and refers to no project that does. Name another.");
  process.exit(1);
}
const workspace = new Workspace(failOn);

/** By path, the compiler's options for each file. One that is only imported is added when it is met. */
const files = new Map(projects.flatMap(({ fileNames, options }) => fileNames.map((name) => [resolve(name), options])));
const parsed = new Map();
for (const { fileNames, options } of projects) {
  // Without the check, only the project's own files are parsed. With it, other packages are read from their sources.
  const lean = { noLib: true, noResolve: true, types: [] };
  const unbuilt = { noEmit: true, composite: false, rootDir: undefined, outDir: undefined };
  const host = ts.createCompilerHost(options, true);
  host.resolveModuleNameLiterals = (names, from, _, __, source) =>
    names.map((name) => ({
      resolvedModule: workspace.resolve(name.text, from, options, ts.getModeForUsageLocation(source, name, options)),
    }));
  const program = ts.createProgram(fileNames, { ...options, ...(values.check ? unbuilt : lean) }, host);
  failOn(program.getSyntacticDiagnostics());
  if (values.check) failOn(program.getSemanticDiagnostics());
  for (const name of fileNames) parsed.set(resolve(name), program.getSourceFile(name));
}

const [imports, unresolved] = [[], []];
for (const [path, options] of files) {
  const impliedNodeFormat = ts.getImpliedNodeFormatForFile(path, undefined, ts.sys, options);
  const source =
    parsed.get(path) ??
    ts.createSourceFile(
      path,
      ts.sys.readFile(path),
      { languageVersion: ts.ScriptTarget.Latest, impliedNodeFormat },
      true,
    );
  const visit = (node) => {
    ts.forEachChild(node, visit);
    const [specifier, kind] = importOf(node);
    if (specifier === undefined || !ts.isStringLiteralLike(specifier)) return;
    const { text } = specifier;
    const place = [relative(".", path), source.getLineAndCharacterOfPosition(specifier.getStart()).line + 1];
    const target = workspace.resolve(text, path, options, ts.getModeForUsageLocation(source, specifier, options));
    if (target && !target.isExternalLibraryImport) {
      const file = resolve(target.resolvedFileName);
      imports.push([...place, relative(".", file), kind]);
      if (!files.has(file) && target.extension !== ".json") files.set(file, workspace.optionsFor(file) ?? options);
    } else if (!target && (text.startsWith(".") ? !existsSync(resolve(dirname(path), text)) : workspace.hasCode(text)))
      unresolved.push([...place, text]);
  };
  visit(source);
}

const layers = existsSync("layers.txt") ? (readFileSync("layers.txt", "utf8").match(/\S+/g) ?? []) : [];
write("imports", imports);
write("unresolved", unresolved);
write(
  "layer",
  layers.map((name, at) => [join(name, "/"), at + 1]),
);
