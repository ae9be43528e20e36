import { existsSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout } from "node:timers/promises";
import { realPathOf } from "@backout/datalog/text";
import { stampOf } from "@backout/facts/files";
import { type FSWatcher, watch } from "chokidar";

/** A save is taken to be whole once its files have been left alone for so long. */
const QUIET_MS = 10;

/**
 * Tells when files are saved. Events only say when to look, and the files' stamps say what has changed, so an event that is
 * dropped as a repeat, or is about another file, does no harm.
 */
export class Watcher {
  private readonly stamps = new Map<string, string>();
  private readonly changed = new Set<string>();
  private saved = new AbortController();
  private looking: Promise<void> | undefined;
  private watcher: FSWatcher | undefined;
  private watched = "";
  private isDue = false;

  constructor(private readonly onError: (error: Error) => void) {}

  /** Fires at the first sign of the next save. */
  get signal(): AbortSignal {
    return this.saved.signal;
  }

  /** The file need not exist. */
  follow(path: string): void {
    if (this.stamps.has(path)) return;
    this.stamps.set(path, stampOf(path));
    this.look();
  }

  /** Waits for a save, unless there was one since the last call, and gives its files. */
  async next(): Promise<string[]> {
    const { signal } = this.saved;
    if (!signal.aborted) await new Promise((saved) => signal.addEventListener("abort", saved));
    await this.looking;
    const changed = [...this.changed];
    this.changed.clear();
    this.saved = new AbortController();
    return changed;
  }

  /** For a save that was made before its file was followed. */
  report(paths: readonly string[]): void {
    for (const path of paths) this.changed.add(path);
    if (paths.length > 0) this.saved.abort();
  }

  private look(): void {
    this.isDue = true;
    this.looking ??= this.lookUntilQuiet();
  }

  private async lookUntilQuiet(): Promise<void> {
    for (let pause = 0, isQuiet = false; !isQuiet; pause = QUIET_MS) {
      await setTimeout(pause);
      this.isDue = false;
      const changed = [...this.stamps].flatMap(([path, old]) =>
        this.stamps.set(path, stampOf(path)).get(path) === old ? [] : path,
      );
      this.report(changed);
      // Events of other files must not hold a save back.
      isQuiet = changed.length === 0 && !(await this.watchFolders());
    }
    this.looking = undefined;
    if (this.isDue) this.look();
  }

  /** A folder may be made anew, or a link pointed elsewhere, so their parents are watched too. Tells whether any is new. */
  private async watchFolders(): Promise<boolean> {
    const files = new Set([...this.stamps.keys()].flatMap((path) => [resolve(path), realPathOf(path)]));
    const nearest = [...new Set([...files].map(dirname))].map(nearestFolder);
    const own = [...files].filter((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory());
    const folders = [...new Set([...own, ...nearest, ...nearest.map(dirname)])];
    const watched = folders.map((path) => `${path} ${statSync(path, { throwIfNoEntry: false })?.ino}`).join();
    if (watched === this.watched) return false;
    this.watched = watched;
    await this.watcher?.close();
    const watcher = watch(folders, {
      depth: 0,
      ignoreInitial: true,
      ignorePermissionErrors: true,
      ignored: (path) => !folders.includes(path) && !files.has(path),
    });
    this.watcher = watcher;
    for (const event of ["all", "raw"] as const) watcher.on(event, () => this.look());
    watcher.on("error", (error) => this.onError(error as Error));
    await new Promise<void>((ready) => watcher.once("ready", ready));
    return true;
  }
}

function nearestFolder(path: string): string {
  return existsSync(path) || dirname(path) === path ? path : nearestFolder(dirname(path));
}
