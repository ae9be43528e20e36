import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import { InputError } from "@backout/core";
import { realPathOf } from "@backout/datalog/text";
import { Overlay } from "../reading/overlay.js";
import type { GitUpdate } from "../reading/update.js";
import { type Hunk, hunksBetween } from "../repository/diff.js";
import { type TreePath, textOf } from "../repository/paths.js";
import type { Tree } from "../repository/trees.js";
import { TextFile } from "./text-file.js";

const EXECUTABLE = "100755";

/** The real path of a file that a position names, whether by the user's path or by that in the overlay. */
export function realPathIn(overlay: Overlay, file: string): string {
  const real = realPathOf(file.startsWith(`${overlay.root}/`) ? file : overlay.place(file));
  return real.startsWith(`${overlay.root}/`) ? real.slice(overlay.root.length) : real;
}

/** The state after, with some files written anew. Files are named by their real paths. */
export class Draft {
  readonly overlay: Overlay;
  private readonly written = new Set<TreePath>();
  private readonly untracked = new Map<TreePath, Buffer>();

  constructor(readonly update: GitUpdate) {
    this.overlay = new Overlay(update.reader.ends, update.reader.ends.after);
  }

  realPath(side: "before" | "after", file: string): string {
    return realPathIn(this.update[side].overlay, file);
  }

  /** What a file of the state before is called now. */
  renamed(real: string): string {
    const { changes, trees } = this.update.reader.ends;
    const path = this.overlay.treePath(real);
    const now = changes.find(({ before }) => before?.path === path)?.after?.path;
    return now === undefined ? real : join(trees.repository.top, textOf(now));
  }

  old(real: string): TextFile | undefined {
    return TextFile.read(this.update.before.overlay.place(real), this.update.reader.options.encoding);
  }

  async current(real: string): Promise<TextFile | undefined> {
    if (!this.written.has(this.overlay.treePath(real) ?? "")) await this.overlay.fetch([real], "copy");
    return TextFile.read(this.overlay.place(real), this.update.reader.options.encoding);
  }

  hunks(old: TextFile, current: TextFile): Promise<Hunk[]> {
    const [before, after] = [old, current].map(({ text }) =>
      text.replaceAll("\r\n", "\n").replace(/(?<=[^\n])$/, "\n"),
    );
    return hunksBetween(this.update.reader.ends.trees, before, after);
  }

  async write(real: string, content: Uint8Array | string): Promise<void> {
    const { before, after } = this.update.reader.ends;
    const path = this.overlay.treePath(real);
    if (path === undefined) {
      throw new InputError({
        message: `the answer has a change of ${relative(".", real)}, which is outside the repository, so no patch can undo it`,
        mend: "Edit that file as the answer says, or rule the change out with --keep.",
      });
    }
    if (!this.written.has(path)) {
      await this.overlay.fetch([real], "copy");
      if (!after.files.has(path) && this.overlay.files.has(real)) this.untracked.set(path, readFileSync(real));
    }
    this.written.add(path);
    this.overlay.put(real, content, (after.files.get(path) ?? before.files.get(path))?.mode === EXECUTABLE);
  }

  /** The tree as it stands. */
  tree(): Promise<Tree> {
    return this.overlay.treeWith([...this.written]);
  }

  /** The tree that a patch starts from: the state after, with the untracked files that were written as they were. */
  async origin(): Promise<Tree> {
    const { ends } = this.update.reader;
    if (this.untracked.size === 0) return ends.after;
    const overlay = new Overlay(ends, ends.after);
    for (const [path, content] of this.untracked) overlay.put(join(ends.trees.repository.top, textOf(path)), content);
    return overlay.treeWith([...this.untracked.keys()]);
  }
}
