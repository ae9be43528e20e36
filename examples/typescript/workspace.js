// Resolves imports as if the workspace around the working folder were installed and built, and leads them to the sources.
// A scratch checkout is neither, and the links in a borrowed node_modules lead to the packages of another revision.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";

/** Where bundlers put what they make of `src`. */
const BUILT = /^(?:dist|build|lib|out)\/(?:(?:esm|cjs|types|src)\/)?(.*?)\.(?:d\.[cm]?ts|[cm]?js)$/;
const IN_NODE_MODULES = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)(.*)$/s;

/** The project of a tsconfig, and all that it refers to. */
export function projectsFrom(config, failOn) {
  const host = { ...ts.sys, onUnRecoverableConfigFileDiagnostic: (diagnostic) => failOn([diagnostic]) };
  const configs = new Set([config]);
  const projects = [];
  for (const path of configs) {
    const project = ts.getParsedCommandLineOfConfigFile(path, undefined, host);
    projects.push(project);
    for (const reference of project.projectReferences ?? []) configs.add(ts.resolveProjectReferencePath(reference));
  }
  return projects;
}

export class Workspace {
  /** The folders of the packages, by name. */
  #packages = packagesAround(process.cwd());
  /** By each file that the packages' tsconfigs would emit, its source. */
  #sources = new Map();
  #options = new Map();
  #caches = new Map();
  #host = {
    fileExists: (path) => ts.sys.fileExists(this.#sourceOf(path)),
    readFile: (path) => ts.sys.readFile(this.#sourceOf(path)),
    realpath: (path) => ts.sys.realpath(this.#sourceOf(path)),
    getCurrentDirectory: process.cwd,
  };

  constructor(failOn) {
    const configs = Array.from(this.#packages.values(), (folder) => join(folder, "tsconfig.json")).filter(existsSync);
    for (const project of configs.flatMap((config) => projectsFrom(config, failOn))) {
      for (const file of project.fileNames) {
        this.#options.set(file, project.options);
        if (project.options.outDir === undefined || /\.d\.[cm]?ts$/.test(file)) continue;
        const emitting = { ...project, options: { ...project.options, declaration: true } };
        for (const output of ts.getOutputFileNames(emitting, file, false)) this.#sources.set(output, file);
      }
    }
  }

  /** As `resolvedModule` of the compiler. A package of the workspace is no external library. */
  resolve(specifier, from, options, mode) {
    if (!this.#caches.has(options))
      this.#caches.set(options, ts.createModuleResolutionCache(process.cwd(), String, options));
    const cache = this.#caches.get(options);
    const found = ts.resolveModuleName(specifier, from, options, this.#host, cache, undefined, mode).resolvedModule;
    if (found === undefined) return undefined;
    const resolvedFileName = this.#sourceOf(found.resolvedFileName);
    if (found.isExternalLibraryImport && this.#folderOf(resolvedFileName) === undefined) return found;
    const [extension] = /\.(?:d\.)?[cm]?ts$|\.\w+$/.exec(resolvedFileName);
    return { ...found, resolvedFileName, extension, isExternalLibraryImport: false };
  }

  /** Those of the package that has the file, if it has a tsconfig. */
  optionsFor(file) {
    return this.#options.get(file);
  }

  /** Whether the specifier names a module of one of the packages, and not, say, its style sheet. */
  hasCode(specifier) {
    const [, name, rest] = IN_NODE_MODULES.exec(`/node_modules/${specifier}`) ?? [];
    return this.#packages.has(name) && !/\.(?![cm]?[jt]sx?$)\w+$/.test(rest);
  }

  #folderOf(file) {
    const folders = [...this.#packages.values()].filter((folder) => file.startsWith(`${folder}/`));
    const innermost = folders.sort((a, b) => b.length - a.length)[0];
    return innermost && !relative(innermost, file).includes("node_modules/") ? innermost : undefined;
  }

  /** The file that a path stands for: itself, unless it is in a package's link, or is built. */
  #sourceOf(path) {
    const [, name, rest] = IN_NODE_MODULES.exec(path) ?? [];
    const own = this.#packages.has(name) ? this.#packages.get(name) + rest : path;
    if (this.#sources.has(own)) return this.#sources.get(own);
    const folder = this.#folderOf(own);
    const [, stem] = (folder && BUILT.exec(relative(folder, own))) ?? [];
    const guesses = stem === undefined ? [] : [".ts", ".tsx", ".mts"].map((end) => join(folder, "src", stem + end));
    return guesses.find(existsSync) ?? own;
  }
}

/** Those of the nearest workspace of npm, Yarn or pnpm, within the repository. */
function packagesAround(folder) {
  const patterns = patternsIn(folder);
  if (patterns === undefined)
    return existsSync(join(folder, ".git")) || dirname(folder) === folder ? new Map() : packagesAround(dirname(folder));
  const excluded = patterns.flatMap((pattern) => (pattern.startsWith("!") ? [pattern.slice(1)] : []));
  const included = patterns.flatMap((pattern) => (pattern.startsWith("!") ? [] : [join(pattern, "package.json")]));
  const manifests = ts.sys.readDirectory(folder, [".json"], ["**/node_modules", ...excluded], included);
  const named = manifests.map((path) => [manifestAt(path).name, resolve(dirname(path))]);
  return new Map(included.length === 0 ? [] : named.filter(([name]) => name !== undefined));
}

function patternsIn(folder) {
  const [pnpm, manifest] = [join(folder, "pnpm-workspace.yaml"), join(folder, "package.json")];
  if (existsSync(pnpm)) {
    // The value of `packages`, as a list of lines or in brackets.
    const text = readFileSync(pnpm, "utf8").replace(/(^|\s)#.*/g, "$1");
    const [, list = ""] = /^packages:(.*(?:\r?\n(?:[ \t\]-].*)?)*)/m.exec(text) ?? [];
    return list.replace(/^\s*-\s/gm, "\n").match(/[^\s"',[\]][^\r\n"',[\]]*(?<!\s)/g) ?? [];
  }
  const { workspaces } = existsSync(manifest) ? manifestAt(manifest) : {};
  return workspaces?.packages ?? workspaces;
}

function manifestAt(path) {
  return JSON.parse(ts.sys.readFile(path));
}
