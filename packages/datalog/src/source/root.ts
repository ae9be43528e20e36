import { relative, resolve } from "node:path";
import type { Report } from "../report.js";
import type { Token } from "../syntax/tokenize.js";

/** Tokens that were read under `root`, as if they had not been: in their positions, and in what `__FILE__` gave. */
export function unrooted(tokens: readonly Token[], root: string, main: string, report: Report): Token[] {
  const names = new Map([[root + resolve(main), main]]);
  const nameOf = (file: string): string => {
    if (!names.has(file)) names.set(file, file.startsWith(`${root}/`) ? relative(".", file.slice(root.length)) : file);
    return names.get(file) as string;
  };
  report.renameSources(nameOf);
  return tokens.map((token) => ({
    ...token,
    text: token.kind === "string" ? token.text.replace(root, "") : token.text,
    position: { ...token.position, file: nameOf(token.position.file) },
  }));
}
