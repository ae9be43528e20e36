import { type Stats, statSync } from "node:fs";
import { open } from "node:fs/promises";
import type { Program, RelationId } from "@backout/datalog/model";
import { factPaths } from "@backout/facts";
import type { Store } from "@backout/store";
import { Checksum } from "../checksum.js";
import { concurrently } from "../concurrently.js";
import { type FileDigest, PIECE_BYTES, type StoredInput } from "../header.js";

/** As many as libuv has threads. They copy from files while this thread does the checksums. */
const MOST_READS = 4;

interface FactFile {
  /** Undefined for standard input. */
  readonly path: string | undefined;
  /** Undefined where there is no regular file. Reading a pipe would take its facts from the loader. */
  readonly stats: Stats | undefined;
  /** A database's bytes also change where an input's rows do not. */
  readonly isDatabase: boolean;
}

/** How the files of an input stand to those that a snapshot was made from. */
export type Likeness =
  | { readonly kind: "same" }
  | { readonly kind: "changed" | "missing"; readonly path: string }
  /** The snapshot has no digest to compare with, or only the rows can tell. */
  | { readonly kind: "unknown" };

/** Digests fact files. One file under several names, as in two folders with hard links, is read once. */
export class FactFiles {
  private readonly digests = new Map<string, FileDigest | null>();

  constructor(
    private readonly universe: { readonly program: Program; readonly store: Store },
    private readonly key: Uint8Array,
    private readonly threads: number | undefined,
    private readonly advance: (bytes: number, file: string) => void,
  ) {}

  async digest(directory: string, inputs: readonly RelationId[]): Promise<StoredInput["files"][]> {
    const files = inputs.map((id) => this.filesOf(directory, id));
    await this.read(files.flat());
    return files.map((list) => list.map((file) => this.digests.get(identityOf(file)) ?? null));
  }

  async compare(directory: string, inputs: ReadonlyMap<RelationId, StoredInput>): Promise<Map<RelationId, Likeness>> {
    const pairs = Array.from(inputs, ([id, { files }]) => ({ id, stored: files, now: this.filesOf(directory, id) }));
    await this.read(
      pairs.flatMap(({ stored, now }) => now.filter(({ stats }, at) => stats && stats.size === stored?.[at]?.size)),
    );
    return new Map(pairs.map(({ id, stored, now }) => [id, this.likenessOf(stored, now)]));
  }

  private likenessOf(stored: StoredInput["files"], now: readonly FactFile[]): Likeness {
    if (stored?.length !== now.length) return { kind: "unknown" };
    for (const [at, file] of now.entries()) {
      const [{ path, stats, isDatabase }, known] = [file, stored[at]];
      if (path === undefined) continue;
      if (known === null) return { kind: "unknown" };
      if (stats === undefined) return { kind: "missing", path };
      const digest = this.digests.get(identityOf(file));
      if (!digest || Buffer.compare(digest.checksum, known.checksum) !== 0)
        return isDatabase ? { kind: "unknown" } : { kind: "changed", path };
    }
    return { kind: "same" };
  }

  private filesOf(directory: string, input: RelationId): FactFile[] {
    const { program, store } = this.universe;
    return factPaths(program, store, directory, input).map((path, at) => ({
      path,
      stats: regularFile(path),
      isDatabase: program.relations[input].inputs[at].options.IO === "sqlite",
    }));
  }

  /** The largest first, so that none is read alone at the end. */
  private async read(files: readonly FactFile[]): Promise<void> {
    const largestFirst = files.toSorted((a, b) => (b.stats?.size ?? 0) - (a.stats?.size ?? 0));
    const scratch = Array.from({ length: this.threads === 1 ? 1 : MOST_READS }, () =>
      Buffer.allocUnsafeSlow(PIECE_BYTES),
    );
    await concurrently(largestFirst, scratch.length, async (file, loop) => {
      const identity = identityOf(file);
      if (file.path === undefined || file.stats === undefined || this.digests.has(identity)) return;
      this.digests.set(identity, await this.digestOf(file.path, scratch[loop]));
    });
  }

  /** Null for a file that cannot be opened, which the loader has better words for. */
  private async digestOf(path: string, scratch: Uint8Array): Promise<FileDigest | null> {
    const handle = await open(path, "r").catch(() => undefined);
    if (handle === undefined) return null;
    try {
      const checksum = new Checksum(this.key);
      for (let size = 0; ; ) {
        const { bytesRead } = await handle.read(scratch, 0, scratch.length, size);
        if (bytesRead === 0) return { size, checksum: checksum.finish() };
        checksum.add(scratch.subarray(0, bytesRead));
        size += bytesRead;
        this.advance(bytesRead, path);
      }
    } finally {
      await handle.close();
    }
  }
}

function regularFile(path: string | undefined): Stats | undefined {
  try {
    const stats = path === undefined ? undefined : statSync(path);
    return stats?.isFile() ? stats : undefined;
  } catch {
    return undefined;
  }
}

/** Some network file systems give every file the inode 0, and a double may not hold an inode's number. */
function identityOf({ path, stats }: FactFile): string {
  return stats?.ino && Number.isSafeInteger(stats.ino) ? `inode ${stats.dev} ${stats.ino}` : `path ${path}`;
}
