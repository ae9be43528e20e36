// Writes the facts of imports.dl to $BACKOUT_FACTS, for the TypeScript project in the working folder.
// usage: node extract.js [--check] [TSCONFIG]      With --check, it fails unless the project compiles.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import ts from "typescript";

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

const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(positionals[0] ?? "tsconfig.json", undefined, {
  ...ts.sys,
  onUnRecoverableConfigFileDiagnostic: (diagnostic) => failOn([diagnostic]),
});
if (fileNames.length === 0) {
  console.error("That tsconfig has no files of its own. Name one that does.");
  process.exit(1);
}
// Without the check, only the project's own files are parsed.
const lean = { noLib: true, noResolve: true, types: [] };
const host = ts.createCompilerHost(options, true);
const program = ts.createProgram(fileNames, { ...options, ...(!values.check && lean) }, host);
failOn(program.getSyntacticDiagnostics());
if (values.check) failOn(program.getSemanticDiagnostics());

const [imports, unresolved] = [[], []];
const cache = ts.createModuleResolutionCache(process.cwd(), String, options);
for (const source of fileNames.map((name) => program.getSourceFile(name))) {
  const path = resolve(source.fileName);
  const visit = (node) => {
    ts.forEachChild(node, visit);
    const [specifier, kind] = importOf(node);
    if (specifier === undefined || !ts.isStringLiteralLike(specifier)) return;
    const { text } = specifier;
    const place = [relative(".", path), source.getLineAndCharacterOfPosition(specifier.getStart()).line + 1];
    const target = ts.resolveModuleName(text, path, options, host, cache).resolvedModule;
    if (target && !target.isExternalLibraryImport)
      imports.push([...place, relative(".", target.resolvedFileName), kind]);
    else if (!target && text.startsWith(".") && !existsSync(resolve(dirname(path), text)))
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
