import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Diagnostic, InputError } from "@backout/datalog/model";
import type { LibraryHandle } from "koffi";
import { ffi } from "./ffi.js";

export interface LibraryOptions {
  readonly libraries?: readonly string[];
  readonly libraryDirs?: readonly string[];
}

const EXTENSION = process.platform === "darwin" ? ".dylib" : process.platform === "win32" ? ".dll" : ".so";

/** A shared library. It stays loaded, since what it keeps between calls may point into its own memory. */
export class Library {
  constructor(
    readonly path: string,
    private readonly handle: LibraryHandle,
  ) {}

  /** Whether it, or a library that it links, has this symbol. */
  has(name: string): boolean {
    try {
      this.function(name, "void", []);
      return true;
    } catch {
      return false;
    }
  }

  function(name: string, result: string, parameters: readonly string[]): (...operands: unknown[]) => unknown {
    return this.handle.func(name, result, [...parameters]);
  }
}

const loaded = new Map<string, Library>();

/**
 * The libraries that the options name, in their order. As in Soufflé, folders alone mean the library `functors`, and a
 * name alone is looked for in the working folder. Unlike there, nothing is loaded where there is neither.
 */
export function librariesOf({ libraries = [], libraryDirs = [] }: LibraryOptions): Library[] {
  if (libraries.length === 0) return libraryDirs.length === 0 ? [] : [find("functors", libraryDirs, false)];
  const folders = libraryDirs.length === 0 ? ["."] : libraryDirs;
  return libraries.filter((name) => name !== "").map((name) => find(name, folders, true));
}

function find(name: string, folders: readonly string[], searchesSystem: boolean): Library {
  const file = `lib${name}${EXTENSION}`;
  const isPath = /[/\\]/.test(name);
  const places = isPath ? [name] : folders.map((folder) => join(folder, file));
  const path = places.find((place) => existsSync(place));
  if (path !== undefined) {
    const mend = "Build it for this machine, with -shared -fPIC, and install the libraries that it needs.";
    return load(resolve(path), path, { message: `cannot load ${path}`, mend });
  }
  const message = `there is no library ${places.join(" or ")}`;
  const mend = `-L DIR -l NAME loads DIR/libNAME${EXTENSION}. Check both.`;
  if (isPath || !searchesSystem) throw new InputError({ message, mend });
  return load(file, file, { message: `${message}, and the system has none that loads`, mend });
}

function load(file: string, shown: string, { message, mend }: Diagnostic): Library {
  const koffi = ffi();
  try {
    const library = loaded.get(file) ?? new Library(shown, koffi.load(file, { lazy: true }));
    loaded.set(file, library);
    return library;
  } catch (error) {
    const reason = (error as Error).message.replace(/^Failed to load shared library: /, "");
    throw new InputError({ message: `${message}: ${reason}`, mend });
  }
}
