import type { Token } from "../syntax/tokenize.js";

/** The tokens of a program's files. Its next reading takes those of the files that are as they were, and scans only the others. */
export class Scans {
  private readonly own = new Map<string, readonly Token[]>();
  /** A file that is included twice is scanned twice, so that no two statements of a program are one object. */
  private readonly earlier: Map<string, readonly Token[]>;

  constructor(earlier?: Scans) {
    this.earlier = new Map(earlier?.own);
  }

  /** `texts` are all that the tokens depend on. */
  of(texts: readonly string[], scan: () => readonly Token[]): readonly Token[] {
    const key = texts.map((text) => `${text.length} ${text}`).join("");
    const tokens = this.earlier.get(key) ?? scan();
    this.earlier.delete(key);
    this.own.set(key, tokens);
    return tokens;
  }
}
