import type { Ends } from "../repository/ends.js";
import { type TreePath, textOf } from "../repository/paths.js";
import { wordsOf } from "./words.js";

/** A tree of the paths' words, read from the last. */
interface Node {
  readonly next: Map<string, Node>;
  /** The paths that end in these words, which cover at least their last name. */
  readonly paths: TreePath[];
}

export interface Mention {
  readonly paths: readonly TreePath[];
  /** The words that name them. */
  readonly words: readonly string[];
}

/** A text that fits more files than this names none. */
const MOST_NAMESAKES = 8;

/** Finds the file in a value such as `src/a/b.c:12`, `/tmp/x/a/b.c`, `b` or `<a.b: void run()>`. */
export class FileNames {
  private readonly root: Node = { next: new Map(), paths: [] };

  /** With the files that have not changed, so that one of them is not taken for a namesake that has. */
  constructor({ before, after }: Ends) {
    for (const path of new Set([...before.files.keys(), ...after.files.keys()])) {
      const stem = textOf(path).replace(/(?<=[^/])\.[^./]*$/, "");
      const least = wordsOf(stem.slice(stem.lastIndexOf("/") + 1)).length;
      let node = this.root;
      for (const [depth, word] of wordsOf(stem).reverse().entries()) {
        const next = node.next.get(word) ?? { next: new Map(), paths: [] };
        node.next.set(word, next);
        node = next;
        if (depth + 1 >= least) node.paths.push(path);
      }
    }
  }

  /** The longest end of a path in the text, and the first of those. */
  mentionIn(words: readonly string[]): Mention | undefined {
    let best: Mention | undefined;
    for (let last = 0; last < words.length; last++) {
      let node = this.root.next.get(words[last]);
      for (let first = last; node !== undefined; node = node.next.get(words[--first])) {
        const { paths } = node;
        if (paths.length > 0 && paths.length <= MOST_NAMESAKES && last - first >= (best?.words.length ?? 0))
          best = { paths, words: words.slice(first, last + 1) };
      }
    }
    return best;
  }
}
